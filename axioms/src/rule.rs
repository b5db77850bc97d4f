//! Axioms as the engine and the prover see them.

use pegopt_peg::{Op, Type};

/// The widths at which a term without a stated type is proved. It matches no other.
pub const WIDTHS: [u32; 5] = [1, 8, 16, 32, 64];

/// A named equality.
#[derive(Clone, Debug)]
pub struct Axiom {
    /// Its name, followed by `/op` for one of a family.
    pub name: String,
    /// The line on which it starts, from 1.
    pub line: usize,
    /// Whether its author vouches for it where it can only be tested.
    pub trusted: bool,
    /// Its directions: left to right first.
    pub rules: Vec<Rule>,
}

/// One direction of an axiom.
#[derive(Clone, Debug)]
pub struct Rule {
    /// What to look for; never a variable or a literal.
    pub from: Term,
    /// What that equals.
    pub to: Term,
    /// When it does.
    pub conditions: Vec<Condition>,
    /// The variables, by number.
    pub variables: Vec<Variable>,
    /// The types that terms can have, by number. Terms of one sort have one type.
    pub sorts: Vec<Sort>,
}

/// A pattern variable.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name, with the question mark.
    pub name: String,
    /// Its sort.
    pub sort: usize,
    /// It has its own value in each arm of a [`Form::EachArm`].
    pub per_arm: bool,
}

/// The types that a term may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// Any type but that of a witness.
    Any,
    /// An integer of one of the [`WIDTHS`].
    Int,
    /// A truth value.
    Bool,
    /// An integer of 2 to 128 bits, or a floating-point number, of just this type.
    Exactly(Type),
    /// A pointer.
    Ptr,
    /// A witness.
    State,
    /// An iteration.
    Iteration,
    /// The first operand of a phi with any number of arms.
    Gate,
}

impl Sort {
    /// `float`. A bridge gives it this number.
    pub const FLOAT: Sort = Sort::Exactly(Type::Other { id: 0, bytes: 4 });
    /// `double`. A bridge gives it this number.
    pub const DOUBLE: Sort = Sort::Exactly(Type::Other { id: 1, bytes: 8 });

    /// Whether a term of this sort can have this type.
    pub fn admits(self, ty: Type) -> bool {
        match (self, ty) {
            (Sort::Any, _) => ty != Type::State,
            (Sort::Exactly(only), _) => ty == only,
            (Sort::Int, Type::Int(bits)) | (Sort::Ptr, Type::Ptr { bits, .. }) => {
                WIDTHS.contains(&bits)
            }
            (Sort::Bool | Sort::Gate, Type::BOOL)
            | (Sort::State, Type::State)
            | (Sort::Iteration | Sort::Gate, Type::Index) => true,
            _ => false,
        }
    }

    /// The type, if there is only one.
    pub fn only_type(self) -> Option<Type> {
        match self {
            Sort::Bool => Some(Type::BOOL),
            Sort::Exactly(ty) => Some(ty),
            Sort::State => Some(Type::State),
            Sort::Iteration => Some(Type::Index),
            _ => None,
        }
    }
}

/// A pattern.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// Its shape.
    pub form: Form,
    /// Its sort.
    pub sort: usize,
}

/// The shape of a [`Term`].
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// A variable, by number.
    Variable(usize),
    /// A number, wrapped to the term's width.
    Literal(i128),
    /// The term's width, as a number.
    Width,
    /// The nearest theta around it, in whose second operand it lies.
    Itself,
    /// An operator and its operands. The label of a theta, eval or pass is a placeholder; all in one
    /// rule belong to the same loop. A `Pure`, `Read` or `Effect` calls the declared function with that
    /// index, and a `Pure` may have no operands.
    Apply(Op, Vec<Term>),
    /// A phi, as its gate and the pattern of every one of its arms.
    EachArm(Box<[Term; 2]>),
}

/// A side condition.
#[derive(Clone, Debug)]
pub enum Condition {
    /// The variable is an integer constant.
    Constant(usize),
    /// The variable is the same in every iteration of the rule's loop.
    Invariant(usize),
    /// Two accesses share no byte. Each is the variable of its address and the sort of its value.
    Disjoint([(usize, usize); 2]),
    /// The term is true, as far as the known bits of its variables show.
    Holds(Term),
}

impl Term {
    /// The operands.
    pub fn children(&self) -> &[Term] {
        match &self.form {
            Form::Apply(_, args) => args,
            Form::EachArm(parts) => &parts[..],
            _ => &[],
        }
    }

    /// The operator at the root.
    pub fn op(&self) -> Option<Op> {
        match self.form {
            Form::Apply(op, _) => Some(op),
            Form::EachArm(_) => Some(Op::Phi),
            _ => None,
        }
    }

    /// This term and all within it.
    pub fn walk(&self) -> Vec<&Term> {
        let mut all = vec![self];
        all.extend(self.children().iter().flat_map(Term::walk));
        all
    }

    /// Whether this is a theta that speaks of itself.
    pub fn is_cyclic(&self) -> bool {
        fn is_open(term: &Term) -> bool {
            let is_theta = matches!(term.op(), Some(Op::Theta(_)));
            term.form == Form::Itself || !is_theta && term.children().iter().any(is_open)
        }
        matches!(self.op(), Some(Op::Theta(_))) && is_open(&self.children()[1])
    }

    /// Whether a variable occurs.
    pub fn mentions(&self, variable: usize) -> bool {
        self.walk().iter().any(|term| matches!(term.form, Form::Variable(v) if v == variable))
    }

    /// The most times that one evaluation reads a variable, each of which could resolve an undef
    /// differently. Addresses and loop tests do not count, as undef is undefined behaviour there.
    pub fn reads(&self, variable: usize) -> usize {
        let sum = |terms: &[Term]| terms.iter().map(|term| term.reads(variable)).sum::<usize>();
        match &self.form {
            Form::Variable(other) => usize::from(*other == variable),
            Form::Apply(Op::Phi, args) => sum(&args[..1]) + sum(&args[1..2]).max(sum(&args[2..])),
            Form::Apply(Op::Theta(_), args) => sum(&args[..1]).max(sum(&args[1..])),
            Form::Apply(Op::Load | Op::Eval(_), args) => sum(&args[..1]),
            Form::Apply(Op::Store, args) => sum(&args[..1]) + sum(&args[2..]),
            _ => sum(self.children()),
        }
    }
}

impl Rule {
    /// Both sides, and the terms of the conditions.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let conditions = self.conditions.iter().filter_map(|condition| match condition {
            Condition::Holds(term) => Some(term),
            _ => None,
        });
        [&self.from, &self.to].into_iter().chain(conditions).flat_map(Term::walk)
    }

    /// Whether a variable is the same in every iteration.
    pub fn is_fixed(&self, variable: usize) -> bool {
        let fixes = |condition: &Condition| matches!(condition, Condition::Constant(v) | Condition::Invariant(v) if *v == variable);
        self.conditions.iter().any(fixes)
            || self.sorts[self.variables[variable].sort] == Sort::Iteration
    }

    /// Whether this calls a declared function.
    pub fn has_calls(&self) -> bool {
        let mut ops = self.terms().flat_map(Term::op);
        ops.any(|op| matches!(op, Op::Pure(_) | Op::Read(_) | Op::Effect(_)))
    }

    /// Whether this speaks of neither loops nor memory, so that a solver can prove it.
    pub fn is_about_values(&self) -> bool {
        self.terms().flat_map(Term::op).all(|op| op.is_integer() || matches!(op, Op::Phi | Op::Gep))
    }
}
