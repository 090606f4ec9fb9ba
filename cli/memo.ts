/** Remembers what a function gave for each key. */
export class Memo<Value> {
  private readonly values = new Map<string, Value>();

  get(key: string, make: () => Value): Value {
    if (!this.values.has(key)) this.values.set(key, make());
    return this.values.get(key) as Value;
  }

  clear(): void {
    this.values.clear();
  }
}
