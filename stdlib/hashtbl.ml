(* Hash tables. Their layout is OCaml's, because the order of a traversal shows it: a power of two of
   buckets, newest binding first, doubled at two bindings to a bucket. No table is randomised. *)

type ('k, 'v) binding = { mutable key : 'k; mutable data : 'v }
type ('k, 'v) t = { mutable count : int; mutable buckets : ('k, 'v) binding list array; initial : int }

type statistics = {
  num_bindings : int;
  num_buckets : int;
  max_bucket_length : int;
  bucket_histogram : int array;
}

let sized size =
  let rec enough n = if n >= size || n > max_int / 1024 then n else enough (2 * n) in
  let initial = enough 16 in
  { count = 0; buckets = Array.make initial []; initial }

let length t = t.count

let clear t =
  t.count <- 0;
  Array.fill t.buckets 0 (Array.length t.buckets) []

let reset t =
  t.count <- 0;
  t.buckets <- Array.make t.initial []

let copy t = { t with buckets = Array.map (List.map (fun b -> { key = b.key; data = b.data })) t.buckets }

(* What looks for a key takes the key's hash as [code], and the equality on keys as [same]. *)

let index t code = code land (Array.length t.buckets - 1)

let grow hash t =
  let old = t.buckets in
  t.buckets <- Array.make (2 * Array.length old) [];
  let move b =
    let i = index t (hash b.key) in
    t.buckets.(i) <- b :: t.buckets.(i)
  in
  Array.iter (fun bucket -> List.iter move (List.rev bucket)) old

let add_with hash t code key data =
  let i = index t code in
  t.buckets.(i) <- { key; data } :: t.buckets.(i);
  t.count <- t.count + 1;
  if t.count > 2 * Array.length t.buckets then grow hash t

(* A bucket, from the newest binding of the key on. *)
let rec from same key bucket =
  match bucket with b :: rest when not (same key b.key) -> from same key rest | _ -> bucket

let search same t code key = from same key t.buckets.(index t code)

let find_all_with same t code key =
  List.filter_map (fun b -> if same b.key key then Some b.data else None) t.buckets.(index t code)

let replace_with hash same t code key data =
  match search same t code key with
  | [] -> add_with hash t code key data
  | b :: _ ->
      b.key <- key;
      b.data <- data

let remove_with same t code key =
  match search same t code key with
  | [] -> ()
  | gone :: _ ->
      let i = index t code in
      t.buckets.(i) <- List.filter (fun b -> b != gone) t.buckets.(i);
      t.count <- t.count - 1

(* Traversing *)

let fold f t init = Array.fold_left (List.fold_left (fun acc b -> f b.key b.data acc)) init t.buckets
let iter f t = Array.iter (List.iter (fun b -> f b.key b.data)) t.buckets
let to_seq t = Seq.map (fun b -> (b.key, b.data)) (Seq.flat_map List.to_seq (Array.to_seq t.buckets))
let to_seq_keys t = Seq.map fst (to_seq t)
let to_seq_values t = Seq.map snd (to_seq t)

let filter_map_inplace f t =
  let keep b =
    match f b.key b.data with
    | Some data ->
        b.data <- data;
        true
    | None -> false
  in
  let filter i bucket =
    t.buckets.(i) <- List.filter keep bucket;
    t.count <- t.count - List.length bucket + List.length t.buckets.(i)
  in
  Array.iteri filter t.buckets

let stats t =
  let lengths = Array.map List.length t.buckets in
  let max_bucket_length = Array.fold_left max 0 lengths in
  let bucket_histogram = Array.make (max_bucket_length + 1) 0 in
  Array.iter (fun n -> bucket_histogram.(n) <- bucket_histogram.(n) + 1) lengths;
  { num_bindings = t.count; num_buckets = Array.length lengths; max_bucket_length; bucket_histogram }

(* Tables with any equality *)

module type HashedType = sig
  type t

  val equal : t -> t -> bool
  val hash : t -> int
end

module type S = sig
  type key
  type !'a t

  val create : int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : 'a t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module Make (H : HashedType) = struct
  type key = H.t
  type nonrec 'a t = (key, 'a) t

  let create size = sized size
  let add t key data = add_with H.hash t (H.hash key) key data
  let replace t key data = replace_with H.hash H.equal t (H.hash key) key data
  let remove t key = remove_with H.equal t (H.hash key) key
  let find t key = match search H.equal t (H.hash key) key with [] -> raise Not_found | b :: _ -> b.data
  let find_opt t key = match search H.equal t (H.hash key) key with [] -> None | b :: _ -> Some b.data
  let mem t key = match search H.equal t (H.hash key) key with [] -> false | _ -> true
  let find_all t key = find_all_with H.equal t (H.hash key) key
  let add_seq t pairs = Seq.iter (fun (key, data) -> add t key data) pairs
  let replace_seq t pairs = Seq.iter (fun (key, data) -> replace t key data) pairs

  let of_seq pairs =
    let t = sized 16 in
    replace_seq t pairs;
    t

  let length = length
  let clear = clear
  let reset = reset
  let copy = copy
  let iter = iter
  let fold = fold
  let filter_map_inplace = filter_map_inplace
  let stats = stats
  let to_seq = to_seq
  let to_seq_keys = to_seq_keys
  let to_seq_values = to_seq_values
end

(* Tables with structural equality *)

external hash : 'a -> int = "Hashtbl.hash"
external seeded_hash_param : int -> int -> int -> 'a -> int = "Hashtbl.seeded_hash_param"

let hash_param meaningful total x = seeded_hash_param meaningful total 0 x
let seeded_hash seed x = seeded_hash_param 10 100 seed x
let same a b = compare a b = 0
let create ?random:(_ : bool option) size = sized size
let randomize () = ()
let is_randomized () = false
let add t key data = add_with hash t (hash key) key data
let replace t key data = replace_with hash same t (hash key) key data
let remove t key = remove_with same t (hash key) key
let find t key = match search same t (hash key) key with [] -> raise Not_found | b :: _ -> b.data
let find_opt t key = match search same t (hash key) key with [] -> None | b :: _ -> Some b.data
let mem t key = match search same t (hash key) key with [] -> false | _ -> true
let find_all t key = find_all_with same t (hash key) key
let add_seq t pairs = Seq.iter (fun (key, data) -> add t key data) pairs
let replace_seq t pairs = Seq.iter (fun (key, data) -> replace t key data) pairs

let of_seq pairs =
  let t = sized 16 in
  replace_seq t pairs;
  t

let rebuild ?random:(_ : bool option) t =
  let rebuilt = { (sized (Array.length t.buckets)) with initial = t.initial } in
  List.iter (fun (key, data) -> add rebuilt key data) (fold (fun key data acc -> (key, data) :: acc) t []);
  rebuilt
