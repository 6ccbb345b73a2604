import { declareMark, interpreterState } from "../core/index.ts";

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

  /** Points it at the twin of its dead target, or at nothing. */
  retarget(target: T | undefined): void {
    this.strong = target;
    this.weak = undefined;
    if (target !== undefined) pinned().push(this);
  }

  unpin(): void {
    if (this.strong === undefined) return;
    this.weak ??= new WeakRef(this.strong);
    this.strong = undefined;
  }

  private pin(): T | undefined {
    this.strong = this.weak?.deref();
    if (this.strong !== undefined) pinned().push(this);
    return this.strong;
  }
}

/** Where an object keeps the record of the weak references to it. */
export const REFERENT: unique symbol = Symbol("referent");
declareMark(REFERENT);

export interface WeaklyReferenced {
  [REFERENT]?: { readonly target: WeakHandle<object> };
}

export function unpinHandles(): void {
  for (const handle of pinned().splice(0)) handle.unpin();
}
