//! `protocol!`. It wraps the compiler so as to hand it `$crate`, which survives a renamed dependency.

/// Declares a protocol: its processes, the links between them, and what must be true of them.
///
/// ```
/// splitinv_runtime::protocol! {
///     /// The dining philosophers, on any graph.
///     pub protocol Dining;
///
///     enum Phase { Thinking, Eating }
///
///     link Fork {
///         var owner: Option<Pid> = None;
///     }
///
///     process Philosopher {
///         var phase: Phase = Thinking;
///         port forks: [Fork];
///
///         rule take(f in forks): f.owner == None => f.owner = Some(me);
///         rule eat: forks.all(|f| f.owner == Some(me)) => phase = Eating;
///         rule finish: phase == Eating => {
///             for f in forks { f.owner = None; }
///             phase = Thinking;
///         }
///     }
///
///     invariant exclusion(a: Philosopher, b: Philosopher) sharing Fork:
///         !(a.phase == Eating && b.phase == Eating);
/// }
///
/// // Enums are real enums, and links and processes are structs of their variables.
/// let diner = Philosopher { phase: Phase::Eating };
/// assert_ne!(diner.phase, Phase::Thinking);
/// ```
///
/// A step is one node firing one rule whose guard is true, and is atomic. The macro checks names,
/// types and locality, and compiles each rule to a table or to straight-line code.
///
/// # Items
///
/// | Item | What it declares | In Rust |
/// |---|---|---|
/// | `pub protocol Name;` | The name, and every item's visibility | A struct of the shared variables that is a [`Protocol`](crate::Protocol) |
/// | `const K: usize = 3;` | A constant; the type is optional | Nothing |
/// | `enum`, `struct`, `type` | A type | That type |
/// | `fn name(a: T) -> U { .. }` | A pure function | Nothing |
/// | `requires nodes <= K;` | The sizes of network that it is for | Nothing |
/// | `shared { .. }` | Variables that every node sees | The protocol's fields |
/// | `link Name { .. }` | Variables that a link's members see. Each end has its own `end var`. | A struct that is a [`LinkType`](crate::LinkType) |
/// | `process Name { .. }` | A kind of node: variables, ports and rules | A struct that is a [`Process`](crate::Process) |
/// | `invariant name(a: Kind): ..;` | What is true in every reachable state | Nothing |
/// | `sometimes name(a: Kind): ..;` | What is true in some reachable state | Nothing |
/// | `eventually name(a: Kind): P ~> Q;` | What every fair run comes to | Nothing |
///
/// # Inside a process
///
/// | Member | Meaning |
/// |---|---|
/// | `var x: 0..3 = 0;` | A variable. Its initial value may be `any`, or use the node's `index`. |
/// | `pub var x: bool = false;` | One that neighbours read as `port.peer.x`. |
/// | `ghost x: bool = false;` | One that only ghosts, properties and abstractions read. |
/// | `port left: Wire;` | One link. `[Wire]` is a group of links, and `in` or `out` limits access. |
/// | `rule name(f in forks, v in 0..3): GUARD => BODY` | One action per choice of the parameters. It may be `fair` or `strongly fair`. |
/// | `fn name(l: Wire) { .. }` | A function that reads and writes what a rule can. |
/// | `terminal: EXPR;` | The local states in which resting is no deadlock. |
/// | `abstraction { x, name: EXPR }` | What to keep of a local state when abstracting it. |
///
/// Types are `bool`, ranges, `u8`, `i8`, `u16`, `i16`, enums, structs, tuples, [`Pid`](crate::Pid),
/// `Option<T>`, `[T; N]`, `Queue<T, N>`, `Bag<T, N>` and `Set<T>`. Expressions and statements are a
/// subset of Rust's, but integers never wrap: storing a value outside its type is a *fault*, which
/// the built-in invariant `no_fault` rules out.
///
/// The repository's `docs/language.md` is the full reference.
#[macro_export]
macro_rules! protocol {
    ($($tokens:tt)*) => {
        $crate::__private::compile! { $crate $($tokens)* }
    };
}

/// As `protocol!`, with every rule as straight-line code, so that tests can compare the two forms.
#[doc(hidden)]
#[macro_export]
macro_rules! __protocol_untabulated {
    ($($tokens:tt)*) => {
        $crate::__private::compile_untabulated! { $crate $($tokens)* }
    };
}
