(* Stresses float arithmetic on records with mutable fields (bodies under gravity). *)
let size = 6000

type body = {
  mutable x : float; mutable y : float; mutable z : float;
  mutable vx : float; mutable vy : float; mutable vz : float;
  mass : float;
}

let bodies =
  Array.init 12 (fun i ->
    let t = float_of_int i in
    let r = 1.0 +. t in
    { x = r *. cos t; y = r *. sin t; z = 0.1 *. t;
      vx = -. sin t /. sqrt r; vy = cos t /. sqrt r; vz = 0.0;
      mass = 0.001 *. r })

let advance dt =
  let n = Array.length bodies in
  for i = 0 to n - 1 do
    let a = bodies.(i) in
    for j = i + 1 to n - 1 do
      let b = bodies.(j) in
      let dx = a.x -. b.x and dy = a.y -. b.y and dz = a.z -. b.z in
      let squared = dx *. dx +. dy *. dy +. dz *. dz +. 0.01 in
      let pull = dt /. (squared *. sqrt squared) in
      a.vx <- a.vx -. dx *. b.mass *. pull;
      a.vy <- a.vy -. dy *. b.mass *. pull;
      a.vz <- a.vz -. dz *. b.mass *. pull;
      b.vx <- b.vx +. dx *. a.mass *. pull;
      b.vy <- b.vy +. dy *. a.mass *. pull;
      b.vz <- b.vz +. dz *. a.mass *. pull
    done
  done;
  Array.iter
    (fun b ->
      b.x <- b.x +. dt *. b.vx;
      b.y <- b.y +. dt *. b.vy;
      b.z <- b.z +. dt *. b.vz)
    bodies

let energy b = 0.5 *. b.mass *. (b.vx *. b.vx +. b.vy *. b.vy +. b.vz *. b.vz)

let () =
  for _ = 1 to size do advance 0.01 done;
  Printf.printf "%.6f\n" (Array.fold_left (fun sum b -> sum +. energy b) 0.0 bodies)
