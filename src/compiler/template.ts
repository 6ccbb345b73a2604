export interface CodeTemplate {
  readonly name: string;
  readonly qualifiedName: string;
  readonly firstLine: number;
  readonly flags: number;
  readonly positions: readonly number[];
}
