/** Flattens props to dot paths, such as `items.0.sku`. A dot in a name is written `\.`. */
export function propsToFormData(props: unknown): FormData {
  if (props instanceof FormData) return props;
  if (typeof props !== "object" || props === null || Array.isArray(props)) {
    throw new TypeError("Multipart props must be an object");
  }
  const form = new FormData();
  appendFields(form, "", props);
  return form;
}

function appendFields(form: FormData, prefix: string, fields: object): void {
  for (const [name, value] of Object.entries(fields)) {
    const path = prefix + name.replaceAll(".", "\\.");
    if (value === undefined || value === null) continue;
    if (value instanceof Blob) form.append(path, value);
    else if (value instanceof Date) form.append(path, value.toISOString());
    else if (typeof value === "object") appendFields(form, `${path}.`, value);
    else form.append(path, String(value));
  }
}
