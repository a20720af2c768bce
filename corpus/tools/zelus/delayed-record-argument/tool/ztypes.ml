type ('a, 'b) node = Node : { alloc : unit -> 's; step : 's -> 'a -> 'b; reset : 's -> unit } -> ('a, 'b) node
