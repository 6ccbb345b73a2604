import { interpreterState } from "../core/index.ts";

/** The handles that hold their targets strongly. */
const pinned = interpreterState((): WeakHandle<object>[] => []);

/**
 * A `WeakRef` that costs next to nothing to make and to read. The engine would keep a target that was just read alive
 * anyway, so the handle holds it in a plain field from then until the next collection.
 */
export class WeakHandle<T extends object> {
  private weak: WeakRef<T> | undefined = undefined;

  constructor(private strong: T | undefined) {
    pinned().push(this);
  }

  get(): T | undefined {
    return this.strong ?? this.pin();
  }

  /** As `get() === undefined`, without pinning the target. */
  get isDead(): boolean {
    return this.strong === undefined && this.weak?.deref() === undefined;
  }

  unpin(): void {
    this.weak ??= new WeakRef(this.strong as T);
    this.strong = undefined;
  }

  private pin(): T | undefined {
    this.strong = this.weak?.deref();
    if (this.strong !== undefined) pinned().push(this);
    return this.strong;
  }
}

export function unpinHandles(): void {
  for (const handle of pinned().splice(0)) handle.unpin();
}
