//! Lazy idioms that need little memory, however long they run. Each would pass the limit if it leaked.

use crate::common::pipe;

const CUT: &str = "letrec cut = fun xs n ->
  if xs.First = n then [Front:[], Back:xs]
  else let r = (cut xs.Second n) in [Front:xs.First :: r.Front, Back:r.Back] end
  end
end\n";

const BREAK: &str = "let break = recfun break p xs ->
  match xs with
    Nil -> Pair Nil Nil;
    Cons x rest -> if p x then Pair Nil xs else let r = break p rest in Pair (Cons x (fst r)) (snd r) end end
  end
end;
let r = break (fun x -> x = 600000 end) (range 1 600005) in sum (append (fst r) (Cons 0 (snd r))) end;";

fn in_little_memory(language: &str, script: impl AsRef<str>) -> String {
    pipe(&["--lang", language, "--max-memory", "20M"], script.as_ref()).ok()
}

#[test]
fn what_only_selects_a_property_keeps_no_other() {
    let script = format!("{CUT}let p = (cut (makeints 0) 600000) in (length p.Front) + p.Back.First end");
    assert_eq!(in_little_memory("repl", script), "1200000\n");
}

#[test]
fn nor_does_what_selects_by_a_pattern_or_through_a_function() {
    let own = "let fst = fun p -> match p with Pair a _ -> a end end;
let snd = fun p -> match p with Pair _ b -> b end end;\n";
    let inline = BREAK.replace("(snd r)", "(match r with Pair _ b -> b end)");
    for script in [BREAK.to_owned(), format!("{own}{BREAK}"), inline] {
        assert_eq!(in_little_memory("dpl", script), "180003300015\n");
    }
}

#[test]
fn a_thunk_that_ends_by_forcing_another_keeps_no_frame() {
    let script = "let same = fun x -> x end
letrec loop = fun n -> if n = 0 then 0 else let r = (loop n - 1) in r end end end
(loop 1500000)
letrec even = fun n f -> if n = 0 then true else (f (odd n - 1 f)) end end
       odd = fun n f -> if n = 0 then false else [Is:(even n - 1 f)].Is end end
(even 1500001 same)";
    assert_eq!(in_little_memory("repl", script), "0\nfalse\n");
}

#[test]
fn each_thunk_of_a_long_chain_gets_its_value_or_its_exception() {
    let chain = |last: &str| {
        format!(
            "letrec xs = (recfun from n ys -> if n = 0 then {last} :: [] else ys.Second.First :: (from n - 1 ys.Second) end end 100000 xs)
(length xs)\ntry xs.First catch e with e.Is end\n:peek xs.Second.First
(sum (map xs fun x -> try x catch e with e.Is end end))"
        )
    };
    assert_eq!(pipe(&[], chain("(1 + 1)")).ok(), "100001\n2\n2\n200002\n");
    assert!(pipe(&[], chain("throw [Is:3] end")).ok().ends_with("\n300003\n"));
    pipe(&[], chain("(nth xs 50000)")).fails(1, "depends on itself");
}

#[test]
fn views_show_no_sign_of_the_collector() {
    let views = |work: usize| {
        let script = format!(
            "let p = let r = [A:(range 1 3), B:(range 4 6)] in let s = (nth (r :: []) 0) in [X:s.A, Y:s.B] end end
p.X.First\nlet xs = (range 1 {work})\n(length xs) > 0\n:peek p\n:draw p"
        );
        pipe(&[], script).ok()
    };
    assert_eq!(views(1), views(600_000));
}

#[test]
fn the_notes_map_and_fold_keep_no_cell_that_they_have_passed() {
    let script =
        "let map = recfun map xs f -> if empty xs then [] else (f xs.First) :: (map xs.Second f) end end
let fold = recfun fold xs f start -> if empty xs then start else (f xs.First (fold xs.Second f start)) end end
match (map (range 1 900000) abs) with first :: rest -> (length rest) + first end
(fold (range 1 900000) :: [] fun xs total -> (length xs) + total end 0)";
    assert_eq!(in_little_memory("repl", script), "900000\n900000\n");
}
