type state = { a : int; b : int; c : int; d : int; e : int; f : int; g : int; h : int }
let step s = { a = s.b; b = (s.a + s.c) mod 1009; c = s.d; d = (s.c * 3 + s.e) mod 1013;
               e = s.f; f = (s.e + s.g) mod 1019; g = s.h; h = (s.g * 5 + s.a) mod 1021 }
let total s = s.a + s.b + s.c + s.d + s.e + s.f + s.g + s.h
let rec run n s = if total s < 0 || n = 0 then total s else run (n-1) (step s)
let () = Printf.printf "%d\n" (run 1500000 { a = 1; b = 2; c = 3; d = 4; e = 5; f = 6; g = 7; h = 8 })
