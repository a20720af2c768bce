//! External functions: those that have no body, and whose code is C's.
//!
//! One is known by its name and its types alone. If they are those of a function of `math.h`, it is that function. Any other
//! gives `nil` until it is [linked](External::link), which holds for the whole process, as it does for a C program. So it
//! is the same function at every stage, and in a program that has been printed and read back.

mod adapter;
mod math;
mod numbers;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use crate::lustre::{Node, PropertyKind};
use crate::{Clock, Name, Span, Type, Value, Var};

pub use adapter::{Adapter, Qualified};
pub use math::Math;

/// The code of a function on machine numbers: its result on defined arguments, unless it fails.
pub type Linked = Box<dyn Fn(&[Value]) -> Option<Value> + Send + Sync>;

/// What tells one external function from another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The name of its node.
    pub name: Name,
    /// The types of its inputs.
    pub inputs: Vec<Type>,
    /// Those of its outputs.
    pub outputs: Vec<Type>,
}

impl Signature {
    /// That of `node`, if it has no body, has one clock, and has no integer that is too wide for C.
    fn of(node: &Node) -> Option<Signature> {
        let (vars, types) = (&node.vars, |vars: &[Var]| vars.iter().map(|var| var.ty.clone()).collect());
        (node.imported && vars.interface().iter().all(|var| var.clock == Clock::Base && var.ty.too_wide().is_none()))
            .then(|| Signature {
                name: node.name.clone(),
                inputs: types(vars.inputs()),
                outputs: types(vars.outputs()),
            })
    }
}

/// An external function. It is small and `Copy`, to be part of an [`Op`](crate::Op).
#[derive(Clone, Copy)]
pub struct External(&'static Entry);

struct Entry {
    signature: Signature,
    result: Type,
    /// The same on machine numbers, if this one has exact ones.
    machine: Option<External>,
    math: Option<Math>,
    /// Whether it is the user's after all, though it is named like that function of `math.h`.
    is_own: AtomicBool,
    linked: OnceLock<Linked>,
}

impl External {
    /// The function that `node` declares, if it is a `function` without a body, has one clock, and has no integer that
    /// is too wide for C.
    pub fn of(node: &Node) -> Option<External> {
        Signature::of(node).filter(|_| node.function).map(External::new)
    }

    /// The same, if the outputs of `node` can be computed. On exact numbers, a function of `math.h` that guarantees something
    /// is what its contract says: no rounded root keeps `y * y = x`.
    pub fn computed(node: &Node) -> Option<External> {
        let function = External::of(node)?;
        let promises = || node.properties().any(|property| property.kind == PropertyKind::Guarantee);
        let is_ideal = function.math().is_some() && function != function.on_machine() && promises();
        (function.has_code() && !is_ideal).then_some(function)
    }

    fn new(signature: Signature) -> External {
        static ALL: LazyLock<Mutex<FxHashMap<Signature, External>>> = LazyLock::new(Mutex::default);
        let on_machine = numbers::on_machine(&signature);
        let math = Math::of(&on_machine);
        let machine = (on_machine != signature).then(|| External::new(on_machine));
        *ALL.lock().unwrap_or_else(PoisonError::into_inner).entry(signature).or_insert_with_key(|signature| {
            let result = match signature.outputs.as_slice() {
                [only] => only.clone(),
                several => Type::tuple(several.iter().map(|ty| (ty.clone(), None))),
            };
            let (is_own, linked) = Default::default();
            let entry = Entry { signature: signature.clone(), result, machine, math, is_own, linked };
            External(Box::leak(Box::new(entry)))
        })
    }

    /// Its name and its types.
    pub fn signature(self) -> &'static Signature {
        &self.0.signature
    }

    /// The type of its output, or the tuple of them.
    pub fn result(self) -> &'static Type {
        &self.0.result
    }

    /// The same function with 64-bit integers and binary64 in place of exact numbers.
    pub fn on_machine(self) -> External {
        self.0.machine.unwrap_or(self)
    }

    /// The function of `math.h` that it is.
    pub fn math(self) -> Option<&'static Math> {
        self.0.math.as_ref().filter(|_| !self.on_machine().0.is_own.load(Ordering::Relaxed))
    }

    /// Whether it is a function of `math.h` only but for a prefix, as `lut__sin` is. The user may define one under that name.
    pub fn has_prefix(self) -> bool {
        self.0.math.as_ref().is_some_and(|math| math.name != self.signature().name)
    }

    /// Says whether one that [has a prefix](External::has_prefix) is the user's own.
    pub fn set_own(self, is_own: bool) {
        self.on_machine().0.is_own.store(is_own && self.has_prefix(), Ordering::Relaxed);
    }

    /// Whether it can be computed, by now.
    pub fn has_code(self) -> bool {
        let is_built_in = self.math().is_some_and(Math::is_built_in);
        is_built_in || self.signature().outputs.is_empty() || self.on_machine().0.linked.get().is_some()
    }

    /// Gives it its code, unless it has been linked before.
    pub fn link(self, code: Linked) {
        let _ = self.on_machine().0.linked.set(code);
    }

    /// Its [result](External::result). That is undefined if an argument is; and a `nil` from `span` if it has no code, or
    /// an exact number has no like among the machine's.
    pub fn apply(self, args: &[Value], span: Span) -> Value {
        match args.iter().find_map(Value::fault).or_else(|| args.iter().find_map(|it| it.find_undefined(|_| true))) {
            Some(why) => Value::undefined(self.result(), why),
            None => self.call(args).unwrap_or_else(|| Value::nil(self.result(), span)),
        }
    }

    fn call(self, args: &[Value]) -> Option<Value> {
        match (self.0.machine, self.0.linked.get()) {
            (Some(machine), _) => {
                let args = args.iter().zip(&machine.signature().inputs).map(|(arg, ty)| numbers::converted(arg, ty));
                numbers::converted(&machine.call(&args.collect::<Option<Vec<_>>>()?)?, self.result())
            }
            (None, Some(code)) => code(args),
            (None, None) => self.math()?.apply(args),
        }
    }

    /// The output at `position` in a `result` of this function.
    pub fn output(self, result: &Value, position: usize) -> &Value {
        if self.signature().outputs.len() == 1 { result } else { &result.parts()[position] }
    }
}

impl PartialEq for External {
    fn eq(&self, other: &External) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for External {}

impl Hash for External {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.signature().name.hash(state);
    }
}

impl fmt::Debug for External {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.signature().name)
    }
}
