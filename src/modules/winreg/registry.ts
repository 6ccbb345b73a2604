/** The registry's calls, which return an error's number. */
import { type CArgument, wideText } from "../../host/index.ts";
import { Slot, windowsCalls } from "../shared/windows.ts";

const ERROR_MORE_DATA = 234;
/** In characters. A key's name has at most 255. */
const LONGEST_NAME = 16384;

export interface Data {
  readonly type: number;
  readonly bytes: Uint8Array;
}

export function check(error: number): void {
  if (error !== 0) throw windowsCalls().error(error);
}

export function callRegistry(signature: string, ...args: CArgument[]): void {
  check(windowsCalls().invoke(`int ${signature}`, ...args));
}

export function openKey(parent: number, name: string | null, reserved: number, access: number): number {
  const key = new Slot();
  callRegistry("RegOpenKeyExW(intptr_t, str16, uint32_t, uint32_t, void *)", parent, name, reserved, access, key.bytes);
  return key.value;
}

export function createKey(parent: number, name: string | null, reserved: number, access: number): number {
  const key = new Slot();
  const signature = "RegCreateKeyExW(intptr_t, str16, uint32_t, void *, uint32_t, uint32_t, void *, void *, void *)";
  callRegistry(signature, parent, name ?? "", reserved, null, 0, access, null, key.bytes, null);
  return key.value;
}

export function closeKey(key: number): void {
  callRegistry("RegCloseKey(intptr_t)", key);
}

const nameBuffer = new Uint8Array(LONGEST_NAME * 2);

/** The name of the subkey or the value with this index. */
export function nameAt(kind: "KeyEx" | "Value", key: number, index: number): string {
  const length = new Slot(LONGEST_NAME);
  const signature = `RegEnum${kind}W(intptr_t, uint32_t, void *, void *, void *, void *, void *, void *)`;
  callRegistry(signature, key, index, nameBuffer, length.bytes, null, null, null, null);
  return wideText(nameBuffer, length.value);
}

/** `undefined` if there is no such value. */
export function findValue(key: number, name: string | null): Data | undefined {
  const ERROR_FILE_NOT_FOUND = 2;
  const signature = "int RegQueryValueExW(intptr_t, str16, void *, void *, void *, void *)";
  for (const size = new Slot(256); ; ) {
    const [type, bytes] = [new Slot(), new Uint8Array(size.value)];
    const error = windowsCalls().invoke(signature, key, name, null, type.bytes, bytes, size.bytes);
    if (error === ERROR_FILE_NOT_FOUND) return undefined;
    if (error === ERROR_MORE_DATA) continue;
    check(error);
    return { type: type.value, bytes: bytes.slice(0, size.value) };
  }
}

export function setValue(key: number, name: string | null, { type, bytes }: Data): void {
  callRegistry(
    "RegSetValueExW(intptr_t, str16, uint32_t, uint32_t, void *, uint32_t)",
    key,
    name,
    0,
    type,
    bytes,
    bytes.length,
  );
}

/** The numbers of subkeys and of values, and the time of the last change. */
export function describeKey(key: number): [number, number, bigint] {
  const [subkeys, values, time] = [new Slot(), new Slot(), new Slot()];
  const places = [null, null, null, subkeys.bytes, null, null, values.bytes, null, null, null, time.bytes];
  callRegistry(`RegQueryInfoKeyW(intptr_t${", void *".repeat(places.length)})`, key, ...places);
  return [subkeys.value, values.value, new BigUint64Array(time.bytes.buffer)[0]];
}
