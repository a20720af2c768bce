(* Fusion on Sheen's JSON, as a resident pass: adjacent conditionals with the same test and the same arms become one.

     ocamlfind ocamlopt -package yojson -linkpkg examples/fuse.ml -o fuse
     sheen fuzz --pass ./fuse --replace fuse --exchange json --resident

   In the Obc that Sheen gives it, no conditional changes what the next one tests. *)

open Yojson.Safe.Util

type json = Yojson.Safe.t

(* [obj] with [f] of its member [name]. *)
let update (name : string) (f : json -> json) (obj : json) : json =
  `Assoc (List.map (fun (key, value) -> (key, if key = name then f value else value)) (to_assoc obj))

let each (f : json -> json) (list : json) : json = `List (convert_each f list)

(* What two conditionals must have in common. *)
let shape (switch : json) : json * json = (member "on" switch, each (member "is") (member "arms" switch))

let join (first : json) (second : json) : json =
  let append arm more = update "body" (fun body -> `List (to_list body @ to_list (member "body" more))) arm in
  update "arms" (fun arms -> `List (List.map2 append (to_list arms) (to_list (member "arms" second)))) first

let rec fuse : json list -> json list = function
  | `Assoc [ ("switch", a) ] :: `Assoc [ ("switch", b) ] :: rest when shape a = shape b ->
      fuse (`Assoc [ ("switch", join a b) ] :: rest)
  | (`Assoc [ ("switch", _) ] as switch) :: rest -> update "switch" (update "arms" (each body)) switch :: fuse rest
  | statement :: rest -> statement :: fuse rest
  | [] -> []

and body (owner : json) : json = update "body" (fun block -> `List (fuse (to_list block))) owner

let () =
  try
    while true do
      let request = Yojson.Safe.from_string (input_line stdin) in
      print_endline (Yojson.Safe.to_string (update "program" (update "nodes" (each body)) request))
    done
  with End_of_file -> ()
