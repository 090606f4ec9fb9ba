export default function circular() {
  const category: { parent?: object } = {};
  category.parent = category;
  return category;
}
