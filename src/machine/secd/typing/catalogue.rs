//! The typing rules of the bytecode machine, which its paper does not have.
//!
//! `Γ; S ⊢ c : t` says that the code `c`, with an environment of type `Γ` and values of types `S` on
//! top of the stack, ends with a `t`. `⊢ s : (S, t1) ⇒ t2` says that the stack `s` has values of types
//! `S` on top, and that what lies under them turns a `t1` into a `t2`.

typing_rules! {
    paper {
        EMPTY "T-EMPTY": [] => "Γ; [t] ⊢ EMPTY : t", "When the code ends, its result is all that it has left.";
        CONSTANT "T-CONST": ["Γ; typeof(k).S ⊢ c : t"] => "Γ; S ⊢ CONST k; c : t", "INT, BOOL and CONST push their constant.";
        OP "T-OP": ["op : (t1, ..., tn) -> t'", "Γ; t'.S ⊢ c : t"] => "Γ; tn. ... .t1.S ⊢ OP op; c : t",
            "OP, EQ, PRIM and MAKE replace their operands by their result.";
        ACCESS "T-ACCESS": ["Γ(n) = x : ∀as. t'", "Γ; [as ↦ ts]t'.S ⊢ c : t"] => "Γ; S ⊢ ACCESS x n; c : t",
            "The index leads to the variable, and its value is pushed at any instance of its type.";
        CLOSURE "T-CLOSURE": ["x : t1, Γ; [] ⊢ c' : t2", "Γ; (t1 -> t2).S ⊢ c : t"] => "Γ; S ⊢ CLOSURE x (c'); c : t",
            "A closure's code starts with no values of its own; that of a branch binds nothing and has type () -> t2.";
        LET "T-LET": ["as not free in Γ", "x : ∀as. t', Γ; S ⊢ c : t"] => "Γ; t'.S ⊢ LET x; c : t",
            "The value on top moves to the environment, and may be generalised.";
        ENDLET "T-ENDLET": ["Γ; S ⊢ c : t"] => "x : t', Γ; S ⊢ ENDLET; c : t",
            "ENDLET drops a binding that is there, and ENDLETREC several.";
        APPLY "T-APPLY": ["Γ; t2.S ⊢ c : t"] => "Γ; t1.(t1 -> t2).S ⊢ APPLY; c : t",
            "A function and its argument give way to the result; a tail call is typed as if RETURN followed it.";
        RETURN "T-RETURN": [] => "Γ; [t] ⊢ RETURN : t", "Code returns with just its result above the saved code.";
        IF "T-IF": ["Γ; t'.S ⊢ c : t"] => "Γ; bool.(() -> t').(() -> t').S ⊢ IF; c : t",
            "A boolean and two branches of one type give way to that type.";
        CLOSURE_VALUE "T-closure": ["x : t1, Γ; [] ⊢ c : t2", "⊢ e : Γ"] => "⊢ c[e] : t1 -> t2",
            "A closure's code is typed in the context that its environment has.";
        NO_BINDING "T-empty": [] => "⊢ [] : []", "The empty environment has the empty context.";
        BINDING "T-binding": ["⊢ v : t", "⊢ e : Γ"] => "⊢ v.e : x : ∀as. t, Γ",
            "A binding's value has its variable's type, whatever the variables that a let generalised.";
        BOTTOM "T-bottom": [] => "⊢ [] : ([], t) ⇒ t", "The empty stack gives back what it takes.";
        VALUE "T-value": ["⊢ v : t'", "⊢ s : (S, t1) ⇒ t2"] => "⊢ v.s : (t'.S, t1) ⇒ t2",
            "Each value on the stack has the type that the code above it counts on.";
        SAVED "T-saved": ["Γ; t1.S ⊢ c : t'", "⊢ e : Γ", "⊢ s : (S, t') ⇒ t2"] => "⊢ c.e.s : ([], t1) ⇒ t2",
            "Saved code goes on with the returned value on top of the values that it left.";
        STATE "T-state": ["Γ; S ⊢ c : t1", "⊢ e : Γ", "⊢ s : (S, t1) ⇒ t2"] => "⊢ (c, e, s) : t2",
            "The environment and the stack are as the code needs them.";
    }
    extensions {
        LETREC "T-LETREC": ["Γ' = xi : ∀as. ti, Γ", "Γ'; [] ⊢ ci : ti", "Γ'; S ⊢ c : t"] => "Γ; S ⊢ LETREC xi = (ci); c : t",
            "Every definition of the group has all of them in scope.";
        POP "T-POP": ["Γ; S ⊢ c : t"] => "Γ; t'.S ⊢ POP; c : t", "POP drops a value that is there.";
        MATCH "T-MATCH": ["pi : t1 ⇒ Γi", "Γi, Γ; [] ⊢ ci : t2", "Γ; t2.S ⊢ c : t"] => "Γ; t1.S ⊢ MATCH pi -> (ci); c : t",
            "Every pattern fits the value on top, and every case gives the same type; a guard starts with [t1].";
        WHEN "T-WHEN": ["Γ; [] ⊢ c : t"] => "Γ; [bool. t'] ⊢ WHEN; c : t",
            "A guard leaves its verdict above the matched value, and the case goes on without either.";
        TRY "T-TRY": ["Γ; [] ⊢ c' : t1", "pi : exn ⇒ Γi", "Γi, Γ; [] ⊢ ci : t2", "Γ; t2.S ⊢ c : t"]
            => "Γ; S ⊢ TRY (c') pi -> (ci); c : t",
            "The guarded code ends in ENDTRY, and the handlers give the type of the whole.";
        ENDTRY "T-ENDTRY": ["pi : t1 ⇒ Γi", "Γi, Γ; [] ⊢ ci : t2"] => "Γ; [t1] ⊢ ENDTRY pi -> (ci) : t1",
            "The guarded code ends with just its result above the handlers, and hands it to the cases if there are any.";
        RAISE "T-RAISE": [] => "[]; [exn] ⊢ RAISE : t", "An exception may meet any well-typed stack.";
        WHILE "T-WHILE": ["Γ; S ⊢ c1 leaves bool.S", "Γ; S ⊢ c2 leaves t'.S", "Γ; unit.S ⊢ c : t"]
            => "Γ; S ⊢ WHILE; c1; DO; c2; DONE; c : t",
            "Each turn of a loop starts with the environment and the stack of the first.";
        FOR "T-FOR": ["i : int, Γ; int.int.S ⊢ c' leaves t'.int.int.S", "Γ; unit.S ⊢ c : t"]
            => "Γ; int.int.S ⊢ FOR i; c'; NEXT; c : t",
            "The bounds are integers, and stay on the stack under the body's values.";
        TYPEAPPLY "T-TYPEAPPLY": ["Γ; [a ↦ t2]t1.S ⊢ c : t"] => "Γ; (∀a. t1).S ⊢ TYPEAPPLY t2; c : t",
            "A type abstraction gives way to its instance.";
        HANDLER "T-handler": ["pi : exn ⇒ Γi", "Γi, Γ; [] ⊢ ci : t'", "⊢ e : Γ", "⊢ s : ([], t') ⇒ t2"]
            => "⊢ {pi -> (ci)}e.s : ([], t1) ⇒ t2",
            "Handlers take the result of the code that they guard, and the stack below takes that of the whole.";
    }
}
