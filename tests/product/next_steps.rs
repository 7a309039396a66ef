//! Every error says what to do, and none blames code that may be right.

use crate::common::Folder;

fn messages(file: &str, script: &str) -> String {
    Folder::new().with(file, script).run(&[file]).err
}

fn assert_says(file: &str, cases: &[(&str, &str)]) {
    for (script, words) in cases {
        let said = messages(file, script);
        assert!(said.contains(words), "{script}\n{said}");
    }
}

#[test]
fn a_type_error_ends_with_something_to_do() {
    assert_says(
        "a.dpl",
        &[
            ("[1, true];", "change either to the type of the other"),
            ("if true then 1 else false end;", "change either to the type of the other"),
            ("throw \"bad\";", "as in `throw 1`"),
            ("\"a\" < \"b\";", "compares their elements in turn"),
            ("if [1] then 1 else 2 end;", "`xs = Nil`"),
            ("fun f -> f f end;", "check that each call has all its arguments"),
            ("let end = 5;", "choose another"),
        ],
    );
}

#[test]
fn a_built_in_exception_ends_with_something_to_do() {
    assert_says(
        "a.repl",
        &[
            ("\"a\" < \"b\"", "compares their elements in turn"),
            ("(filter (range 1 6) fun x -> x % 2 end)", "must give a boolean"),
            ("[Age:3] + 1", "select the property"),
            ("1 + []", "the base case of a recursion"),
            ("let xs = []\nif xs then 1 else 0 end", "`empty xs`"),
            ("(fold (range 1 3) abs 0)", "count its parameters"),
            ("1 / 0", "test the divisor first"),
            ("(map [] head)", "`xs.First` and `xs.Second`"),
        ],
    );
}

#[test]
fn a_slip_met_while_running_gets_a_fix() {
    assert_says(
        "a.repl",
        &[
            (
                "let n = recfun n xs -> if empty xs then 0 else 1 + xs.Second end end\n(n \"a\")",
                "1 + (n xs.Second)",
            ),
            ("let n = recfun n xs -> match xs with [] -> 0; h :: t -> h + t end end\n(n \"a\")", "h + (n t)"),
            ("let x = 3\nx = 1 || 2", "x = 1 || x = 2"),
            ("(sum 1 2)", "(sum (1 :: 2 :: []))"),
        ],
    );
}

#[test]
fn a_type_error_at_a_call_marks_the_definition_too() {
    let said = messages("a.dpl", "let next = fun n -> n + 1 end;\nnext true;");
    assert!(said.contains("1 | let next") && said.contains("the slip may be in either"), "{said}");
    assert!(!said.contains("fix:"), "{said}");
}

#[test]
fn a_definition_with_a_redeclared_type_is_named() {
    let script =
        "type e = N int;\nlet value = fun e -> match e with N n -> n end end;\ntype e = N int | Z;\nvalue Z;";
    assert_says("a.dpl", &[(script, "`value` still has the old type, so enter its definition again")]);
}

#[test]
fn the_constructors_of_a_failed_declaration_are_not_declared_anew() {
    let folder = Folder::new().with("a.dpl", "type shape = Dot | Box quantity;\nDot;");
    let said = folder.run(&["check", "a.dpl"]).err;
    assert!(
        said.contains("the declaration of its type had an error") && !said.contains("type t ="),
        "{said}"
    );
}

#[test]
fn a_synonym_must_take_the_arguments_that_are_given() {
    let said =
        messages("a.repl", "let eval = fun a b -> a end\nlet f = fun e -> (eval e (extend e 1 2)) end");
    assert!(said.contains("define it first") && !said.contains("append"), "{said}");
}

#[test]
fn an_item_that_changes_nothing_or_calls_nothing_gets_a_warning() {
    for (script, out, words) in [
        ("let p = [Age:3]\np.Age = 4\np.Age", "false\n3\n", "does not change `p.Age`"),
        ("let x = 3\nx = 4\nx", "false\n3\n", "does not change `x`"),
        ("(map (range 1 1) max)", "<fun max> :: []\n", "`map` passes one argument"),
        ("(take (range 1 5))", "<fun take>\n", "takes 2 arguments, but is given 1"),
    ] {
        let ran = Folder::new().with("a.repl", script).run(&["a.repl"]);
        assert_eq!((&*ran.out, ran.status), (out, Some(0)));
        assert!(ran.err.starts_with("warning:") && ran.err.contains(words), "{}", ran.err);
    }
}

#[test]
fn pairs_comparisons_and_partial_applications_get_no_warning() {
    let script = "10 :: 20
\"age\" :: 3
let counted = fun xs -> (reverse xs) :: (length xs) end
let flat = recfun flat xs -> if empty xs then [] else (append xs.First (flat xs.Second)) end end
let from = recfun from n unused -> n :: (from n + 1) end
let p = [Age:3]
p.Age = 3
p.Age = 4 // expect: false
(max 1)
(it 2)";
    assert_eq!(messages("a.repl", script), "");
}
