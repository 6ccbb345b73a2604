/** Where an `AttributeRule` finds its attribute. Each chunk has its own copy, so that the names become numbers. */
export enum Access {
  MISSING,
  FIELD,
  /** The rule's value, as it is. */
  VALUE,
  /** The value is a function, to be bound to the object. */
  METHOD,
  /** The value is a function, to be bound to the rule's owner. */
  CLASS_METHOD,
  /** The value is a Python function, to be called with the object. */
  PROPERTY,
  /** The value is a native type's `GetSetDescriptor`. */
  ACCESSOR,
  /** The value's `__get__` is called with the object. */
  DESCRIPTOR,
  /** The value's `__get__` is called with `None`. */
  CLASS_DESCRIPTOR,
}
