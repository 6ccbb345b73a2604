"""Short texts for help() on keywords, symbols and topics, under the labels that pydoc asks for."""

# A line "@ label: Title" starts each text.
_TEXTS = r'''
@ assert: The "assert" statement
    assert condition, message

Raises AssertionError, with the optional message, when the condition is
false. Under -O the whole statement is skipped, so do not use it to
validate input.

@ assignment: Assignment statements
    name = value            a = b = value
    obj.attr = value        a, b = iterable
    obj[key] = value        first, *rest = iterable
    name: annotation = value

The right side is evaluated once, then stored in each target from left to
right. Assignment binds a name to an object; it never copies the object.

@ assignment-expressions: Assignment expressions
    if (line := file.readline()):

"name := value" binds the name and also gives the value. In a comprehension
the name belongs to the enclosing function or module.

@ async: Coroutines
    async def fetch(): ...
    async for item in source: ...
    async with resource as value: ...

Calling an "async def" function gives a coroutine, which runs when it is
awaited or handed to an event loop such as asyncio.run(). One that contains
"yield" gives an asynchronous generator. "async for" uses __aiter__ and
__anext__; "async with" uses __aenter__ and __aexit__.

@ await: The "await" expression
    result = await awaitable

Suspends the running coroutine until the awaitable is done, and gives its
result or raises its exception. Allowed only inside "async def".

@ atom-identifiers: Private names
Inside "class Shape", a name that starts with two underscores and does not
end with two is rewritten: __size becomes _Shape__size. This keeps it from
clashing with names in subclasses. A single leading underscore is only a
convention for "internal".

@ atom-literals: Literals
    "text"   b"bytes"   42   0x2A   1.5   2e10   3j

Each literal denotes an immutable value. Compare them with "==": whether
two equal literals are the same object is not defined.

@ attribute-access: Customizing attribute access
    __getattribute__(self, name)     every read
    __getattr__(self, name)          a read that found nothing
    __setattr__(self, name, value)   every assignment
    __delattr__(self, name)          every deletion
    __dir__(self)                    dir()

A class attribute with __get__, __set__ or __delete__ is a descriptor: it
handles access to its own name, as properties and methods do. __slots__
lists the attributes of instances that are to have no __dict__.

@ attribute-references: Attribute references
    obj.name

Tries data descriptors of the class, then the instance's own attributes,
then other class attributes, then __getattr__. Failing all of those, it
raises AttributeError.

@ augassign: Augmented assignment
    +=  -=  *=  /=  //=  %=  **=  @=  <<=  >>=  &=  |=  ^=

"x += y" evaluates the target once, calls x.__iadd__(y) if it exists and
otherwise computes x + y, then stores the result in the target. Mutable
objects such as lists change in place.

@ binary: Binary arithmetic operations
    a + b    sum, or concatenation      a / b     true division
    a - b    difference                 a // b    division, rounded down
    a * b    product, or repetition     a % b     remainder, signed like b
    a @ b    matrix product

Dividing by zero raises ZeroDivisionError.

@ bitwise: Binary bitwise operations
    a & b    bits set in both
    a | b    bits set in either
    a ^ b    bits set in exactly one

Negative integers act as if they had endless leading one bits. On sets the
same operators give the intersection, union and symmetric difference.

@ bltin-code-objects: Code objects
A code object is compiled source without its globals. Get one from
compile() or a function's __code__, and run it with exec() or eval().

@ bltin-ellipsis-object: The Ellipsis object
"..." and Ellipsis name one object, which has no operations. It serves as a
placeholder body, in annotations, and in the subscripts of array libraries.

@ bltin-null-object: The None object
None stands for no value, and is what a function returns by default. There
is only one, so test for it with "x is None".

@ bltin-type-objects: Type objects
type(x) gives the class of x. Classes are objects too: their own class is
"type" or a metaclass derived from it.

@ booleans: Boolean operations
    a or b     a if it is true, otherwise b
    a and b    a if it is false, otherwise b
    not a      True or False

"and" and "or" evaluate their right side only when they need it, and give
one of their operands rather than a bool.

@ break: The "break" statement
Leaves the innermost "for" or "while" loop and skips its "else" block. Any
"finally" blocks on the way out still run.

@ callable-types: Emulating callable objects
If a class defines __call__(self, ...), its instances can be called like
functions.

@ calls: Calls
    f(1, 2, key=3, *more, **options)

Positional arguments fill parameters in order and keyword arguments by
name; defaults fill the rest. "*" spreads an iterable and "**" a mapping.
A missing, surplus or repeated argument raises TypeError.

@ class: Class definitions
    @decorator
    class Name[T](Base, metaclass=Meta):
        ...

The body runs once, and the names it binds become the class's attributes.
Calling the class makes an instance with __new__ and sets it up with
__init__. Attributes are searched along Name.__mro__.

@ comparisons: Comparisons
    <  <=  >  >=  ==  !=     compare values
    is, is not               compare identity
    in, not in               test membership

Comparisons chain: "a < b < c" means "a < b and b < c", with b evaluated
once. Sequences compare item by item. Objects of unrelated types are
unequal, and ordering them raises TypeError.

@ compound: Compound statements
    if, while, for, try, with, match, def, class

Each has one or more clauses: a header that ends in a colon, then an
indented block or simple statements on the same line. Only "def" and
"class" open a new scope.

@ context-managers: Context managers
    __enter__(self)                          gives the value for "as"
    __exit__(self, type, value, traceback)   cleans up

__exit__ receives the exception that ended the block, or three Nones. By
returning true it suppresses the exception. See also contextlib.

@ continue: The "continue" statement
Skips the rest of the innermost loop's body and starts its next round.

@ conversions: Arithmetic conversions
When numbers of different types meet in arithmetic, the result has the
wider type, in the order bool, int, float, complex. Strings are never
converted to numbers implicitly.

@ customization: Basic customization
    __new__, __init__, __del__       creation and finalization
    __repr__, __str__, __format__    text
    __eq__, __ne__, __lt__, __le__, __gt__, __ge__
    __hash__, __bool__, __bytes__

A comparison method returns NotImplemented to let the other operand try.
Equal objects must hash alike, so a class that defines __eq__ alone is
unhashable.

@ debugger: The debugger
Call breakpoint() in the program, or run it with "-m pdb". At the prompt:

    n  next line      s  step into a call    c  continue
    p  print a value  l  list the source     w  show the stack
    b  set a break    h  help                q  quit

@ del: The "del" statement
    del name, obj.attr, obj[key]

Removes each name, attribute or item. The object itself lives on while
anything else refers to it.

@ dict: Dictionary displays
    {"a": 1, "b": 2}
    {**defaults, "b": 3}
    {key: value for key, value in pairs}

Keys must be hashable. When a key repeats, its last value wins.

@ dynamic-features: Interaction with dynamic features
Code run by eval() or exec() sees the globals and locals passed to it, by
default the caller's. It cannot rebind a function's local variables, nor
see enclosing variables that the function does not itself use.

@ else: The "else" clause
After "if", it runs when no condition held. After "for" or "while", it runs
when the loop ended without "break". After "try", it runs when the body
raised nothing.

@ exceptions: Exceptions
An exception travels outwards from its "raise" until an "except" clause
matches its class. If none does, the program stops with a traceback. All
exceptions derive from BaseException; derive your own from Exception.

@ execmodel: Execution model
A module, a function body and a class body are each a block of code that
runs in a frame, with a namespace of its own. A module's block runs once,
when it is first imported; the main program's module is "__main__".

@ exprlists: Expression lists
    ()    1,    1, 2    (*first, *second)

The comma makes a tuple; parentheses only group, except for the empty one.

@ floating: Floating-point literals
    3.14    10.    .5    1e-9    1_000.5

Floats are IEEE 754 doubles, with about 16 significant digits. Most decimal
fractions are approximated; see the decimal and fractions modules.

@ for: The "for" statement
    for target in iterable:
        ...
    else:
        ...

Runs the body for each item. The optional "else" runs unless "break" ended
the loop. The target keeps its last value afterwards.

@ formatstrings: Formatting
    f"{value!r:>10}"    "{0} {name}".format(1, name=2)    format(value, spec)

After the colon comes the format specification, each part optional:

    fill and alignment   <  >  ^  =
    sign                 +  -  or a space
    flags                z (no negative zero)  # (alternate form)  0 (pad)
    width, grouping      digits, then , or _
    precision            . and digits
    type                 s  d b o x X c n  e E f F g G %

The older "%s and %5.2f" % (a, b) also works.

@ function: Function definitions
    @decorator
    def name[T](a, /, b, c=1, *args, d, **kwargs) -> result:
        ...

Parameters before "/" are positional only, and those after "*" or "*args"
are keyword only. Defaults are evaluated once, when "def" runs; annotations
only when something asks for them. A string that opens the body is the
function's __doc__.

@ global: The "global" statement
    global name, other

Makes assignments to these names, anywhere in the current block, bind the
module's variables. Reading a global needs no declaration.

@ id-classes: Reserved classes of identifiers
    _name       internal; left out by "from module import *"
    __name      private to its class
    __name__    defined by the language
    _           a wildcard in patterns; the last result at the prompt

@ identifiers: Identifiers and keywords
A name is made of letters, digits and underscores, from any script, and
does not start with a digit. Case matters. The keywords are listed by
help("keywords"); "match", "case", "type" and "_" are keywords only where
their statements expect them.

@ if: The "if" statement
    if condition:
        ...
    elif other:
        ...
    else:
        ...

Runs the block of the first true condition, or the "else" block. As an
expression: "a if condition else b".

@ imaginary: Imaginary literals
    2j    1.5j    3 + 4j

A number followed by "j" is a complex number whose real part is zero.

@ import: The "import" statement
    import package.module as name
    from module import a, b as c
    from . import sibling
    from module import *

Finds the module along sys.path, runs it unless it is already in
sys.modules, and binds the names. Leading dots start from the current
package. "*" takes the names in __all__, or else all the public ones.

@ in: Membership tests
    item in container    item not in container

Uses __contains__, or else iterates and compares. A dict tests its keys,
and a string looks for a substring.

@ integers: Integer literals
    42    1_000_000    0xFF    0o755    0b1010

Integers have no size limit. A decimal literal other than zero cannot start
with 0.

@ lambda: Lambdas
    lambda x, y=1: x + y

Makes a nameless function that returns one expression. Its parameters work
as in "def", without annotations.

@ lists: List displays
    []    [1, 2, *more]    [x * x for x in items if x > 0]

Each evaluation makes a new list. A comprehension's variables are its own.

@ naming: Naming and binding
A name assigned anywhere in a function is local to all of it, unless it is
declared "global" or "nonlocal". Other names are looked up in the enclosing
functions, then the module, then builtins. A class body's names are not
visible inside its methods. An unknown name raises NameError, and a local
read before its assignment raises UnboundLocalError.

@ nonlocal: The "nonlocal" statement
    nonlocal name, other

Makes assignments to these names bind the variables of the nearest
enclosing function that has them.

@ numbers: Numeric literals
    42 (int)    1.5 (float)    2j (complex)

Underscores may separate digits. A minus sign is an operator, not a part of
the literal.

@ numeric-types: Emulating numeric types
    +  __add__    /   __truediv__    **  __pow__       &  __and__
    -  __sub__    //  __floordiv__   <<  __lshift__    |  __or__
    *  __mul__    %   __mod__        >>  __rshift__    ^  __xor__
    @  __matmul__

When the left operand returns NotImplemented, the right one's reflected
method (__radd__...) is tried. In-place forms are __iadd__ and so on. See
also __neg__, __pos__, __abs__, __invert__, __int__, __float__, __index__
and __round__.

@ objects: Objects, values and types
Every value is an object with a fixed identity (id(), "is") and a type.
Lists, dicts and sets can change; numbers, strings and tuples cannot. An
unreachable object is reclaimed at no set time, so release files and locks
with "with".

@ operator-summary: Operator precedence
From the tightest binding to the loosest:

    (...)  [...]  {...}            grouping and displays
    x[i]  x(...)  x.name           subscript, call, attribute
    await x
    **                             power; groups from the right
    +x  -x  ~x
    *  @  /  //  %
    +  -
    <<  >>                         shifts
    &
    ^
    |
    <  <=  >  >=  ==  !=  in  not in  is  is not
    not x
    and
    or
    a if condition else b
    lambda
    :=

@ pass: The "pass" statement
Does nothing. It fills a block that must have a statement.

@ power: The power operator
    a ** b

Groups from the right, and binds tighter than a minus on its left: -2 ** 2
is -4. An int to a negative power is a float.

@ raise: The "raise" statement
    raise ValueError("reason")
    raise NewError from cause
    raise

Raises an exception; a class is called first. "from" records the cause, and
"from None" hides the exception being handled. A bare "raise" raises that
exception again.

@ return: The "return" statement
    return value

Leaves the function with the value, or with None. Enclosing "finally"
blocks run first. In a generator it ends the iteration.

@ sequence-types: Emulating container types
    __len__         len(x)        __iter__        for item in x
    __getitem__     x[key]        __reversed__    reversed(x)
    __setitem__     x[key] = v    __contains__    item in x
    __delitem__     del x[key]    __missing__     absent key of a dict

A bad index should raise IndexError, and a missing key KeyError. The
classes in collections.abc supply the other methods from these.

@ shifting: Shifting operations
    a << n    a * 2 ** n
    a >> n    a // 2 ** n

Both take integers and never overflow. A negative count raises ValueError.

@ slicings: Slicings
    items[start:stop:step]

Takes from start up to, but not including, stop. Each part may be left out,
negative positions count from the end, and positions out of range are
clipped. items[::-1] is the reverse.

@ specialattrs: Special attributes
    __class__, __dict__                   of most objects
    __name__, __qualname__, __module__    of functions and classes
    __doc__, __annotations__
    __bases__, __mro__                    of classes

@ specialnames: Special method names
A class takes part in the language's syntax by defining methods such as
__add__, __getitem__ or __iter__. They are looked up on the class, not on
the instance. Setting one to None declares the operation unsupported.

@ string-methods: String methods
    search    find rfind index rindex count startswith endswith
    split     split rsplit splitlines partition rpartition join
    edit      replace strip lstrip rstrip removeprefix removesuffix translate
    case      lower upper casefold title capitalize swapcase
    pad       ljust rjust center zfill expandtabs
    test      isalpha isdigit isalnum isspace isidentifier...
    convert   format format_map encode

Strings never change: these give new ones. See help(str) for each.

@ strings: String and bytes literals
    'text'    "text"    """several lines"""

Prefixes: r keeps backslashes, b makes bytes, f fills in {expressions}, and
t makes a string.templatelib.Template. Adjacent literals are joined.

    \n \t \r \\ \' \"    newline, tab, return, backslash, quotes
    \x41 \101            a character by hexadecimal or octal code
    \u00e9 \U0001F40D    a Unicode code point
    \N{BULLET}           a character by name

@ subscriptions: Subscriptions
    items[0]    items[-1]    table[key]    list[int]

Calls __getitem__, or __class_getitem__ on a class. Several subscripts
separated by commas arrive as one tuple.

@ truth: Truth value testing
None, False, zero and empty containers are false. Other objects are true,
unless their __bool__ returns False or their __len__ returns 0.

@ try: The "try" statement
    try:
        ...
    except (KeyError, IndexError) as error:
        ...
    else:
        ...
    finally:
        ...

The first "except" whose class matches handles the exception. "else" runs
if there was none, and "finally" runs whatever happened. "except*" handles
the matching parts of an ExceptionGroup.

@ types: The standard types
    numbers      int, bool, float, complex
    sequences    str, bytes, tuple, range; list, bytearray (mutable)
    sets         set, frozenset
    mappings     dict
    callables    functions, methods, classes
    singletons   None, NotImplemented, Ellipsis

The types module names the rest: modules, generators, code, frames and
tracebacks among them.

@ typesfunctions: Functions
"def" and "lambda" make function objects, which can be stored, passed and
given attributes like any other value.

@ typesmapping: Dictionaries
    d[key]    d[key] = value    del d[key]    key in d    len(d)    a | b
    get  setdefault  pop  popitem  update  clear  copy
    keys  values  items

A dict maps hashable keys to values, and keeps them in the order they were
added. A missing key raises KeyError. keys(), values() and items() are live
views.

@ typesmethods: Methods
Reading a function through an instance gives a bound method, which passes
the instance as the first argument. Its parts are __self__ and __func__. A
classmethod receives the class instead, and a staticmethod nothing.

@ typesmodules: Modules
A module's attributes are the global variables of its code, held in its
__dict__. Its __name__, __file__ and __spec__ say where it came from.

@ typesseq: Sequences
    s[i]    s[i:j:k]    x in s    s + t    s * n    len(s)
    min(s)    max(s)    s.index(x)    s.count(x)

Lists, tuples, strings and bytes support all of these, and ranges all but
"+" and "*". Positions count from 0, or from the end when negative.

@ typesseq-mutable: Mutable sequences
    s[i] = x    s[i:j] = items    del s[i:j]    s += items
    append  extend  insert  pop  remove  clear  reverse  copy

These change a list or bytearray in place, as does list.sort(); sorted()
and reversed() leave the original alone.

@ unary: Unary operations
    -x    the negative
    +x    the value unchanged
    ~x    the bits of an integer inverted, which is -x - 1

@ while: The "while" statement
    while condition:
        ...
    else:
        ...

Repeats the body while the condition is true. The optional "else" runs
unless "break" ended the loop.

@ with: The "with" statement
    with open(source) as reader, open(target, "w") as writer:
        ...

Calls each context manager's __enter__, runs the block, and then calls
their __exit__ methods in reverse order, however the block ended.

@ yield: The "yield" expression
    received = yield value
    result = yield from iterable

A function that contains "yield" returns a generator. Each next() runs it
to the following "yield", and send() supplies that expression's value.
"yield from" hands over to another iterator until it is exhausted.
'''


def _split(texts):
    for entry in texts.split("\n@ ")[1:]:
        header, body = entry.split("\n", 1)
        label, title = header.split(": ", 1)
        yield label, f"{title}\n{'*' * len(title)}\n\n{body}"


topics = dict(_split(_TEXTS))
