//! `:draw` and `:peek`: environments, roots, paths, and the three kinds of drawing.

use crate::common::pipe;

const FIBS: &str = "letrec fibs = 0 :: 1 :: (zipwith fibs fibs.Second fun a b -> a + b end)\n(nth fibs 3)\n";
const TREE: &str = "letrec make = fun lo hi -> if lo > hi then [] else \
    let m = (lo + hi) / 2 in [Left:(make lo m - 1), Value:m, Right:(make m + 1 hi)] end end end
let tree = (make 1 7)\ntree = tree\n";
const DPL_TREE: &str = ":lang dpl\ntype tree = Leaf | Node tree int tree;
letrec make = fun lo hi -> if lo > hi then Leaf else \
    let m = (lo + hi) / 2 in Node (make lo (m - 1)) m (make (m + 1) hi) end end end;
let tree = make 101 107;\ntree = tree;\n";

/// What `command` prints after `setup`, which is the same on every evaluator.
#[track_caller]
fn shown(setup: &str, command: &str) -> String {
    let on = |engine| {
        let out = pipe(&["--engine", engine], format!("{setup}987654321\n{command}")).ok();
        out.split_once("987654321\n").unwrap().1.to_owned()
    };
    let fast = on("fast");
    assert_eq!(fast, on("stepper"), "on the stepper");
    assert_eq!(fast, on("vm"), "on the virtual machine");
    fast
}

#[test]
fn the_last_thunk_of_fibs_points_back_into_the_list_twice() {
    let expected = "  fibs
  ▼
┌───┬───┐   ┌#1─┬───┐   ┌#2─┬───┐   ┌───┬───┐
│ 0 │ ●─┼──▶│ 1 │ ●─┼──▶│ 1 │ ●─┼──▶│ 2 │ ●─┼─┐
└───┴───┘   └───┴───┘   └───┴───┘   └───┴───┘ │
";
    let drawn = shown(FIBS, ":draw fibs");
    assert!(drawn.starts_with(expected) && drawn.contains("where xs →#1, ys →#2"), "{drawn}");
    assert!(drawn.ends_with("#1, #2 are part of a cycle\n"), "{drawn}");
}

#[test]
fn a_closure_shows_the_variables_that_it_uses_under_every_strategy() {
    for strategy in ["value", "need"] {
        let setup = format!(
            ":strategy {strategy}\nlet pair = fun unused x y -> fun i -> if i=1 then x else y end end end
let p = (pair 0 10 20)\n(p 1)\n"
        );
        let drawn = shown(&setup, ":draw p");
        assert!(
            drawn.contains("│ fun i -> if i=1 then x else y end end │")
                && drawn.contains("where x = 10, y = 20"),
            "{drawn}"
        );
        assert!(!drawn.contains("unused"), "{drawn}");
    }
    assert!(shown(":strategy name\nlet p = (makeints 1)\np.First\n", ":draw p").contains("┆ (makeints 1) ┆"));
}

#[test]
fn partial_applications_local_functions_and_shadowed_names_are_held_too() {
    let partial = shown(":strategy value\nlet f = (take 1 :: [])\n", ":draw f");
    assert!(
        partial.contains("<fun take>") && partial.contains("where xs ●") && partial.contains("│ 1 │ [] │"),
        "{partial}"
    );
    let local = shown(
        "let f = let g = fun z -> z end in let h = g in fun y -> (h y) end end end\n(f 1)\n",
        ":draw f",
    );
    assert!(local.contains("where h = <fun g>"), "{local}");
    let shadowed = "let f = (fun x -> (fun x -> fun y -> let z = y in x + z end end end 2) end 1)\n(f 1)\n";
    assert!(shown(shadowed, ":draw f").contains("where x = 2 "));
    let recursive = "let f = (fun k -> letrec go = fun n -> (go n + k) end in go end end 5)\nempty f\n";
    let drawn = shown(recursive, ":draw f");
    assert!(drawn.contains("go →#1, k = 5") && drawn.contains("#1 is part of a cycle"), "{drawn}");
}

#[test]
fn several_roots_show_what_they_share() {
    let setup = "let c = 3 :: []\nlet a = 1 :: c\nlet b = 2 :: c\na = a && b = b\n";
    let expected = "  a
  ▼
┌───┬───┐   ┌#1─┬────┐
│ 1 │ ●─┼──▶│ 3 │ [] │
└───┴───┘   └───┴────┘
  b
  ▼
┌───┬─────┐
│ 2 │ →#1 │
└───┴─────┘
c →#1
#1 is shared: 3 arrows lead to it
";
    assert_eq!(shown(setup, ":draw c a b"), expected);
    assert!(shown(setup, ":draw a.Second c").starts_with("  a.Second, c\n"));
}

#[test]
fn a_path_selects_a_part_and_evaluates_nothing() {
    assert_eq!(shown(TREE, ":peek tree.Left.Right"), "[Left:[], Right:[], Value:3]\n");
    assert_eq!(shown(DPL_TREE, ":peek tree.3.1"), "Node Leaf 105 Leaf\n");
    let list = ":lang dpl\nlet xs = [1, 2, 3];\nlength xs;\n";
    for path in ["xs.tail.head", "xs.2.1", "head (tail xs)", "(head (tail xs))"] {
        assert_eq!(shown(list, &format!(":peek {path}")), "2\n");
    }
    let ran = pipe(&[], "let xs = (makeints 0)\nxs.First\n:peek xs.Second.First\n:peek xs");
    assert_eq!(ran.fails(1, "`xs.Second` is still a thunk").out, "0\n0 :: _\n");
    pipe(&[], format!("{TREE}:draw tree.Lft")).fails(1, "its parts are `.Left`, `.Right`, `.Value`");
    pipe(&[], ":draw (makeints 1)").fails(1, "give an expression a name with `let` first");
    pipe(&[], ":draw --dot --svg allints").fails(1, "not both");
    pipe(&[], ":peek allints allints").fails(1, "shows one value");
}

#[test]
fn a_long_chain_of_variables_is_cut_and_a_path_goes_on_through_it() {
    let setup = "letrec wrap = fun f n -> if n = 0 then f else (wrap fun x -> (f x) + n end n - 1) end end
let g = (wrap fun x -> x end 50)\n(g 0)\n";
    let drawn = shown(setup, ":draw g");
    assert_eq!(drawn.matches("(f x) + n").count(), 13, "{drawn}");
    assert!(drawn.contains("f = ..., n = 13") && drawn.contains("... is left out"), "{drawn}");
    assert_eq!(shown(setup, ":peek g.f.f.n"), "3\n");
}

#[test]
fn a_tree_of_seven_nodes_keeps_its_order_and_fits_a_screen() {
    for (setup, leaves) in [(TREE, ["1", "3", "5", "7"]), (DPL_TREE, ["101", "103", "105", "107"])] {
        let drawn = shown(setup, ":draw tree");
        let lines: Vec<&str> = drawn.lines().collect();
        assert!(lines.len() < 23 && lines.iter().all(|line| line.chars().count() < 80), "{drawn}");
        let numbers =
            lines[lines.len() - 2].split(|c: char| !c.is_ascii_digit()).filter(|word| !word.is_empty());
        assert_eq!(numbers.collect::<Vec<_>>(), leaves, "{drawn}");
    }
}

#[test]
fn with_sugar_a_string_in_a_field_is_written_out() {
    let setup = "let r = [Name:\"ab\"]\nr = r\n";
    assert!(shown(&format!(":set sugar on\n{setup}"), ":draw r").contains("│ \"ab\" │"));
    assert!(shown(setup, ":draw r").contains("│ 97 │ ●─┼──▶│ 98 │ [] │"));
}

#[test]
fn dot_keeps_a_list_in_one_rank_and_a_trees_children_in_order() {
    let list = shown(FIBS, ":draw --dot fibs");
    assert!(list.contains("{ rank=same; n0:p1:e -> n1:p0:w; }"), "{list}");
    assert_eq!(list.matches("constraint=false").count(), 2, "{list}");
    assert!(shown(TREE, ":draw tree --dot").contains("{ rank=same; n1 -> n2 [style=invis]; }"));
}

/// The rectangles of a picture, each as its left, top, right and bottom.
fn rectangles(svg: &str) -> Vec<[i32; 4]> {
    let rectangle = |line: &str| {
        let numbers: Vec<i32> = line.split('"').filter_map(|part| part.parse().ok()).collect();
        [numbers[0], numbers[1], numbers[0] + numbers[2], numbers[1] + numbers[3]]
    };
    svg.lines().filter(|line| line.starts_with("<rect")).map(rectangle).collect()
}

#[test]
fn svg_has_every_arrow_and_no_boxes_that_overlap() {
    for (setup, roots, boxes, arrows) in [(FIBS, "fibs fibs.Second", 7, 8), (TREE, "tree", 8, 7)] {
        let svg = shown(setup, &format!(":draw --svg {roots}"));
        let rectangles = rectangles(&svg);
        assert_eq!((rectangles.len(), svg.matches("heap-arrow").count()), (boxes, arrows), "{svg}");
        for (index, a) in rectangles.iter().enumerate() {
            for b in &rectangles[..index] {
                assert!(a[2] < b[0] || b[2] < a[0] || a[3] < b[1] || b[3] < a[1], "{svg}");
            }
        }
    }
}

#[test]
fn a_users_text_stays_text() {
    let setup = "let r = [A:(length \"</text><b>&\\\\N\")]\nempty r\n";
    let escaped = "&quot;&lt;/text&gt;&lt;b&gt;&amp;";
    assert!(shown(setup, ":draw --svg r").contains(&format!("{escaped}\\\\N&quot;")));
    assert!(shown(setup, ":draw --dot r").contains(&format!("{escaped}\\\\\\\\N&quot;")));
}
