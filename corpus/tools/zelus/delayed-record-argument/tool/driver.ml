#mod_use "ztypes.ml";;
#mod_use "program.ml";;
let () =
  let Ztypes.Node { alloc; reset; step } = Program.main in
  let state = alloc () in
  reset state;
  for _ = 1 to 1 do
    
    let (o0) = step state () in
    Printf.printf "%d " o0; 
    print_newline ()
  done
