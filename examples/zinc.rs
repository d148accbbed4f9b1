//! A machine of one's own, on Landin's public API alone.
//!
//! It is in the manner of the ZINC machine: an argument is evaluated before its function and waits
//! on the stack, where the function grabs it. So a function that is called at once never becomes a
//! closure. `zinc-bug` is the same machine with one planted bug.
//!
//! ```text
//! cargo run --example zinc -- trace -m zinc -e '(fun x y -> x - y) 5 3'
//! cargo run --example zinc -- fuzz -m zinc
//! cargo run --example zinc -- fuzz -m zinc-bug
//! ```

use std::process::ExitCode;
use std::rc::Rc;

use landin::{Expression, Machine, Operator, Rule, Variable, View};

type Code = Rc<Expression>;

/// An expression with the environment that it is to be read in. A value is a constant or a function.
#[derive(Clone)]
struct Closure(Code, Environment);

/// The newest binding comes last.
type Environment = Rc<Vec<(Variable, Closure)>>;

#[derive(Clone)]
enum Frame {
    /// A function that waits while its argument is evaluated.
    Function(Closure),
    Argument(Closure),
    Let(Variable, Closure),
    Branches(Closure, Closure),
    /// An operator and its left operand, while the right one is evaluated.
    Left(Operator, Closure),
    Right(Operator, Closure),
}

#[derive(Clone)]
struct Zinc<const HAS_BUG: bool> {
    focus: Closure,
    stack: Vec<Frame>,
}

fn bind(environment: &Environment, variable: &Variable, value: &Closure) -> Environment {
    Rc::new([&environment[..], &[(variable.clone(), value.clone())]].concat())
}

fn look<'a>(environment: &'a Environment, variable: &Variable) -> Option<&'a Closure> {
    environment.iter().rfind(|(bound, _)| bound == variable).map(|(_, value)| value)
}

impl<const HAS_BUG: bool> Zinc<HAS_BUG> {
    /// The rules for a value, which look at the top frame.
    fn resume(&mut self) -> Option<&'static str> {
        let value = self.focus.clone();
        let Closure(code, environment) = &value;
        let (focus, pushed, rule) = match (&**code, self.stack.last()?) {
            (_, Frame::Function(function)) => {
                (function.clone(), Some(Frame::Argument(value.clone())), "enter")
            }
            (Expression::Function(x, body), Frame::Argument(argument)) => {
                (Closure(body.clone(), bind(environment, x, argument)), None, "grab")
            }
            (Expression::Recursive(f, x, body), Frame::Argument(argument)) => {
                (Closure(body.clone(), bind(&bind(environment, f, &value), x, argument)), None, "grab-rec")
            }
            (_, Frame::Let(x, Closure(body, saved))) => {
                // The bug: the body goes on in the value's environment, not in the one that was saved.
                let outer = if HAS_BUG { environment } else { saved };
                (Closure(body.clone(), bind(outer, x, &value)), None, "bind")
            }
            (Expression::Boolean(test), Frame::Branches(yes, no)) => {
                (if *test { yes } else { no }.clone(), None, "branch")
            }
            (_, Frame::Left(operator, left)) => {
                (left.clone(), Some(Frame::Right(*operator, value.clone())), "left")
            }
            (Expression::Integer(left), Frame::Right(operator, Closure(right, _))) => {
                let Expression::Integer(right) = **right else { return None };
                (Closure(operator.apply(*left, right).into(), Environment::default()), None, "compute")
            }
            _ => return None,
        };
        self.stack.pop();
        self.stack.extend(pushed);
        self.focus = focus;
        Some(rule)
    }
}

impl<const HAS_BUG: bool> Machine for Zinc<HAS_BUG> {
    const NAME: &'static str = if HAS_BUG { "zinc-bug" } else { "zinc" };

    const RULES: &'static [Rule] = &[
        Rule::new("access", "(x, E, k)", "(E(x), k)", "A variable is looked up."),
        Rule::new("push", "(e1 e2, E, k)", "(e2, E, Fun(e1[E]) :: k)", "The argument is evaluated first."),
        Rule::new(
            "enter",
            "(v, Fun(e[E]) :: k)",
            "(e, E, Arg(v) :: k)",
            "The argument waits for its function.",
        ),
        Rule::new(
            "grab",
            "(fun x -> e, E, Arg(v) :: k)",
            "(e, E[x := v], k)",
            "A function takes its argument.",
        ),
        Rule::new(
            "grab-rec",
            "(rec f x -> e, E, Arg(v) :: k)",
            "(e, E[f := itself, x := v], k)",
            "So does a recursive one.",
        ),
        Rule::new(
            "let",
            "(let x = e1 in e2, E, k)",
            "(e1, E, Let(x, e2[E]) :: k)",
            "The bound part comes first.",
        ),
        Rule::new(
            "bind",
            "(v, Let(x, e[E]) :: k)",
            "(e, E[x := v], k)",
            "The body runs with its variable bound.",
        ),
        Rule::new(
            "if",
            "(if e1 then e2 else e3, E, k)",
            "(e1, E, If(e2[E], e3[E]) :: k)",
            "The test comes first.",
        ),
        Rule::new("branch", "(b, If(c1, c2) :: k)", "(c1 or c2, k)", "The test chooses a branch."),
        Rule::new(
            "right",
            "(e1 op e2, E, k)",
            "(e2, E, (e1[E] op □) :: k)",
            "The right operand comes first.",
        ),
        Rule::new("left", "(v, (e[E] op □) :: k)", "(e, E, (□ op v) :: k)", "Then comes the left one."),
        Rule::new("compute", "(n, (□ op m) :: k)", "(n op m, [], k)", "The operator gives its result."),
    ];

    fn supports(expression: &Expression) -> bool {
        use Expression::{Apply, Boolean, Function, If, Integer, Let, Operation, Recursive, Variable};
        matches!(expression, Integer(_) | Boolean(_) | Variable(_) | Function(..) | Recursive(..))
            || matches!(expression, Apply(..) | Let(..) | If(..) | Operation(..))
    }

    fn load(program: Code) -> Self {
        Zinc { focus: Closure(program, Environment::default()), stack: vec![] }
    }

    fn step(&mut self) -> Option<&'static str> {
        let Closure(code, environment) = self.focus.clone();
        let here = |code: &Code| Closure(code.clone(), environment.clone());
        let (focus, frame, rule) = match &*code {
            Expression::Variable(x) => (look(&environment, x)?.clone(), None, "access"),
            Expression::Apply(function, argument) => {
                (here(argument), Some(Frame::Function(here(function))), "push")
            }
            Expression::Let(x, bound, body) => (here(bound), Some(Frame::Let(x.clone(), here(body))), "let"),
            Expression::If(test, yes, no) => (here(test), Some(Frame::Branches(here(yes), here(no))), "if"),
            Expression::Operation(operator, left, right) => {
                (here(right), Some(Frame::Left(*operator, here(left))), "right")
            }
            _ => return self.resume(),
        };
        self.stack.extend(frame);
        self.focus = focus;
        Some(rule)
    }

    fn read_back(&self) -> Code {
        self.stack.iter().rfold(self.focus.read_back(), |hole, frame| frame.plug(hole).into())
    }

    fn view(&self) -> Vec<(&'static str, View)> {
        let Closure(code, environment) = &self.focus;
        let stack = View::stack(self.stack.iter().map(Frame::view));
        vec![
            ("code", View::expression(code)),
            ("environment", view_environment(environment)),
            ("stack", stack),
        ]
    }

    fn depth(&self) -> usize {
        self.stack.len()
    }
}

impl Closure {
    fn read_back(&self) -> Code {
        self.0.substitute(&|variable| look(&self.1, variable).map(Closure::read_back))
    }

    fn view(&self) -> View {
        match *self.0 {
            Expression::Integer(_) | Expression::Boolean(_) => View::expression(&self.0),
            _ => {
                View::closure(View::form("⟨{}, {}⟩", [View::expression(&self.0), view_environment(&self.1)]))
            }
        }
    }
}

fn view_environment(environment: &Environment) -> View {
    View::environment(environment.iter().rev().map(|(variable, value)| (variable.clone(), value.view())))
}

impl Frame {
    /// The expression that the frame stands for, with `hole` where its value will come.
    fn plug(&self, hole: Code) -> Expression {
        match self {
            Frame::Function(function) => Expression::Apply(function.read_back(), hole),
            Frame::Argument(argument) => Expression::Apply(hole, argument.read_back()),
            Frame::Let(x, body) => Expression::Let(x.clone(), hole, body.read_back()),
            Frame::Branches(yes, no) => Expression::If(hole, yes.read_back(), no.read_back()),
            Frame::Left(operator, left) => Expression::Operation(*operator, left.read_back(), hole),
            Frame::Right(operator, right) => Expression::Operation(*operator, hole, right.read_back()),
        }
    }

    fn view(&self) -> View {
        match self {
            Frame::Function(function) => View::form("Fun({})", [function.view()]),
            Frame::Argument(argument) => View::form("Arg({})", [argument.view()]),
            Frame::Let(x, body) => View::form("Let({}, {})", [View::variable(x), body.view()]),
            Frame::Branches(yes, no) => View::form("If({}, {})", [yes.view(), no.view()]),
            Frame::Left(operator, left) => View::form("({} {} □)", [left.view(), View::operator(*operator)]),
            Frame::Right(operator, right) => {
                View::form("(□ {} {})", [View::operator(*operator), right.view()])
            }
        }
    }
}

fn main() -> ExitCode {
    landin::register::<Zinc<false>>();
    landin::register::<Zinc<true>>();
    landin::command_line()
}
