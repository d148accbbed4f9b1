//! The rules' names and statements, as traces and `landin rules` show them.

rules! {
    paper {
        CEK3 "CEK3": "(PAIR(NUM(n), NUM(m)), App*(PRIM(p), []) :: k)" => "(p(n, m), k)",
            "A primitive computes its result from a pair of numbers.";
        CEK4 "CEK4": "(Let(x, e1, e2), E, k)" => "(e1, E, Let(x, [], e2, E) :: k)",
            "A let evaluates its bound expression first.";
        CEK5 "CEK5": "(v, Let(x, [], e2, E) :: k)" => "(e2, bind(x, v, E), k)",
            "The let's body runs with its variable bound to the value.";
        CEK6 "CEK6": "(If(e1, e2, e3), E, k)" => "(e1, E, If([], e2, e3, E) :: k)",
            "An if evaluates its test first.";
        CEK7 "CEK7": "(BOOL(true), If([], e2, e3, E) :: k)" => "(e2, E, k)",
            "A true test chooses the first branch.";
        CEK8 "CEK8": "(BOOL(false), If([], e2, e3, E) :: k)" => "(e3, E, k)",
            "A false test chooses the second branch.";
        CEK9 "CEK9": "(App(e1, e2), E, k)" => "(e1, E, App([], e2, E) :: k)",
            "An application evaluates its function first.";
        CEK10 "CEK10": "(v, App([], e2, E) :: k)" => "(e2, E, App*(v, []) :: k)",
            "The function waits on the stack while its argument is evaluated.";
        CEK11 "CEK11": "(v, App*(FUN(x, t, e, E), []) :: k)" => "(e, bind(x, v, E), k)",
            "The function's body runs in the closure's environment, with the parameter bound.";
        CEK12 "CEK12": "(Var(x), E, k)" => "(look(x, E), k)",
            "A variable is looked up in the environment, and then among the top-level definitions.";
        CEK13 "CEK13": "(Num(n), E, k)" => "(NUM(n), k)", "A number is its own value.";
        CEK14 "CEK14": "(Bool(b), E, k)" => "(BOOL(b), k)", "A boolean is its own value.";
        CEK15 "CEK15": "(Fun(x, t, e), E, k)" => "(FUN(x, t, e, E), k)",
            "A function becomes a closure, which keeps the environment.";
        CEK16 "CEK16": "(Pair(e1, e2), E, k)" => "(e1, E, Pair([], e2, E) :: k)",
            "A pair evaluates its first part first.";
        CEK17 "CEK17": "(v1, Pair([], e2, E) :: k)" => "(e2, E, Pair*(v1, []) :: k)",
            "The first part waits on the stack while the second is evaluated.";
        CEK18 "CEK18": "(v2, Pair*(v1, []) :: k)" => "(PAIR(v1, v2), k)", "Two values make a pair.";
        CEK19 "CEK19": "(Fst(e), E, k)" => "(e, E, Fst([]) :: k)", "Fst evaluates its pair.";
        CEK20 "CEK20": "(PAIR(v1, v2), Fst([]) :: k)" => "(v1, k)", "Fst takes the first part.";
        CEK21 "CEK21": "(Snd(e), E, k)" => "(e, E, Snd([]) :: k)", "Snd evaluates its pair.";
        CEK22 "CEK22": "(v2, App*(v1, []) :: k), where v1 = REC(f, x, e, E)" => "(e, bind(x, v2, bind(f, v1, E)), k)",
            "A recursive function's body runs with both its own name and its parameter bound.";
        CEK23 "CEK23": "(PAIR(v1, v2), Snd([]) :: k)" => "(v2, k)", "Snd takes the second part.";
        CEK24 "CEK24": "(Rec(f, t1, t2, x, e), E, k)" => "(REC(f, x, e, E), k)",
            "A recursive function becomes a closure, which keeps the environment.";
        CEK25 "CEK25": "(Prim(p), E, k)" => "(PRIM(p), k)", "A primitive is its own value.";
    }
    extensions {
        CONSTANT "constant": "(c, E, k)" => "(c, k)", "Any other constant is its own value too.";
        PRIMITIVE "primitive": "(PAIR(v1, v2), App*(PRIM(p), []) :: k)" => "(p(v1, v2), k)",
            "Any other binary primitive computes its result from a pair too.";
        OPERATION "operation": "(op(e1, es), E, k)" => "(e1, E, Op(op([], es), E) :: k)",
            "An operation or a constructor evaluates its first operand.";
        OPERAND "operand": "(v, Op(op(vs, [], e, es), E) :: k)" => "(e, E, Op(op(vs, v, [], es), E) :: k)",
            "One operand is done, and the next is evaluated.";
        COMPUTE "compute": "(v, Op(op(vs, []), E) :: k)" => "(op(vs, v), k)",
            "With all its operands, the operation is carried out.";
        RAISE "raise": "(v, Op(op(vs, []), E) :: k), where op(vs, v) raises x" => "(RAISE(x), k)",
            "An operation raises an exception.";
        MATCH "match": "(Match(e, cases), E, k)" => "(e, E, Match([], cases, E) :: k)",
            "A match or a try evaluates the expression that it looks at.";
        CASE "case": "(v, Match([], cases, E) :: k), where p -> e is the first case that fits v" => "(e, bind(p, v, E), k)",
            "The first case that matches runs, with its pattern's variables bound.";
        GUARD "guard": "(v, Match([], cases, E) :: k), where p when g -> e is the first case that fits v"
            => "(g, bind(p, v, E), Guard([], e, v, rest, bind(p, v, E)) :: k)",
            "The first case that matches has a guard, which is evaluated.";
        GUARD_TRUE "guard-true": "(BOOL(true), Guard([], e, v, rest, E) :: k)" => "(e, E, k)",
            "The guard holds, so its case runs.";
        GUARD_FALSE "guard-false": "(BOOL(false), Guard([], e, v, rest, bind(p, v, E)) :: k)" => "(v, Match([], rest, E) :: k)",
            "The guard fails, so the remaining cases are tried.";
        MATCH_FAILURE "match-failure": "(v, Match([], cases, E) :: k), where no case fits v" => "(RAISE(Match_failure), k)",
            "No case matches.";
        TRY_DONE "try-done": "(v, Try([], handlers, E) :: k)" => "(v, k)", "Nothing was raised, so the handlers are dropped.";
        UNWIND "unwind": "(RAISE(x), frames :: k), where no frame has handlers" => "(RAISE(x), k)",
            "An exception drops the frames above the nearest handler.";
        CATCH "catch": "(RAISE(x), Try([], handlers, E) :: k), where p -> e is the first handler that fits x" => "(e, bind(p, x, E), k)",
            "The first handler that matches runs.";
        RERAISE "reraise": "(RAISE(x), Try([], handlers, E) :: k), where no handler fits x" => "(RAISE(x), k)",
            "No handler matches, so the exception goes on.";
        OVERFLOW "overflow": "(v2, App*(v1, []) :: k), where k is too deep" => "(RAISE(Stack_overflow), k)",
            "A call finds the stack full.";
        LET_REC "let-rec": "(LetRec(xs = es, e), E, k), where E' = bind(xs, es in E', E)" => "(e, E', k)",
            "Values that name each other are made together, in an environment that holds them all.";
        SEQUENCE "sequence": "(Seq(e1, e2), E, k)" => "(e1, E, Seq([], e2, E) :: k)", "A sequence evaluates its first part.";
        THEN "then": "(v, Seq([], e2, E) :: k)" => "(e2, E, k)", "The first part's value is dropped, and the second runs.";
        WHILE "while": "(While(e1, e2), E, k)" => "(e1, E, While([], e1, e2, E) :: k)", "A while loop evaluates its test.";
        WHILE_TRUE "while-true": "(BOOL(true), While([], e1, e2, E) :: k)" => "(e2, E, While*(e1, e2, [], E) :: k)",
            "The test holds, so the body runs.";
        WHILE_FALSE "while-false": "(BOOL(false), While([], e1, e2, E) :: k)" => "((), k)", "The test fails, so the loop ends.";
        WHILE_AGAIN "while-again": "(v, While*(e1, e2, [], E) :: k)" => "(While(e1, e2), E, k)",
            "The body is done, and the loop starts again.";
        FOR "for": "(For(i, e1, e2, e), E, k)" => "(e1, E, For(i, [], e2, e, E) :: k)",
            "A for loop evaluates its bounds, once.";
        FOR_TURN "for-turn": "(NUM(m), For(i, NUM(n), [], e, E) :: k), where n is not past m"
            => "(e, bind(i, NUM(n), E), For*(NUM(m), e, [], bind(i, NUM(n), E)) :: k)",
            "The body runs with the index bound.";
        FOR_NEXT "for-next": "(v, For*(NUM(m), e, [], bind(i, NUM(n), E)) :: k)" => "(NUM(m), For(i, NUM(n ± 1), [], e, E) :: k)",
            "The body is done, and the index moves on.";
        FOR_DONE "for-done": "(NUM(m), For(i, NUM(n), [], e, E) :: k), where n is past m" => "((), k)",
            "The index is past the last, so the loop ends.";
        TYPE_FUNCTION "type-function": "(TFun(a, e), E, k)" => "(TFUN(a, e, E), k)", "A type abstraction becomes a closure.";
        TYPE_APPLY "type-apply": "(TApp(e, t), E, k)" => "(e, E, TApp([], t) :: k)", "A type application evaluates its function.";
        INSTANTIATE "instantiate": "(TFUN(a, e, E), TApp([], t) :: k)" => "(e, E, k)",
            "The abstraction's body runs; types play no part in it.";
    }
}
