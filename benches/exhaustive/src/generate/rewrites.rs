//! Families of tempting rewrites, in the notation of [`super::template`].
//!
//! The members of a family are separated by ` = `. Any member may be rewritten to any other, and
//! many of those rewrites are wrong. Nothing here says which: the oracle decides.

/// For a main type that is a scalar or a vector.
pub const ARITHMETIC: &[&str] = &[
    "(mul x 2) = (add x x) = (shl x 1) = (shl.nsw x 1) = (mul.nsw x 2) = (let f (freeze x) (add f f))",
    "0 = (sub x x) = (xor x x) = (and x 0) = (mul x 0) = (urem x x) = (let f (freeze x) (sub f f))",
    "x = (and x x) = (or x x) = (umin x x) = (freeze x) = (select c x x) = (sub (add x y) y)",
    "x = (xor (xor x y) y) = (or x (and x y)) = (or (and x y) (and x (xor y -1))) = (or x undef)",
    "x = (select c x undef) = (select c x poison) = (select undef:bool x y) = (select c x (freeze undef))",
    "x = (lshr (shl.nuw x y) y) = (ashr (shl.nsw x y) y) = (shl (lshr.exact x y) y) = (lshr (shl x y) y)",
    "x = (udiv (mul.nuw x y) y) = (sdiv (mul.nsw x y) y) = (mul (udiv.exact x y) y) = (sdiv x 1)",
    "undef = (add x undef) = (xor x undef) = (mul x undef) = (and x undef) = (shl undef x) = (freeze undef) = poison",
    "(add x y) = (or.disjoint x y) = (xor x y) = (add.nuw y x) = (add (and x y) (or x y)) = (sub x (sub 0 y))",
    "(add.nsw (add.nsw x y) z) = (add.nsw x (add.nsw y z)) = (add x (add y z)) = (add.nuw (add.nuw z x) y)",
    "(mul x (add y z)) = (add (mul x y) (mul x z)) = (mul.nsw x (add.nsw y z))",
    "(and x (or y z)) = (or (and x y) (and x z)) = (let f (freeze x) (or (and f y) (and f z)))",
    "(sub 0 x) = (mul x -1) = (sdiv x -1) = (sub.nsw 0 x) = (add (xor x -1) 1)",
    "(urem x y) = (sub x (mul (udiv x y) y)) = (select (ult x y) x (sub x y)) = (and x (sub y 1))",
    "(udiv x (shl 1 y)) = (lshr x y) = (udiv.exact x (shl.nuw 1 y)) = (ashr.exact x y) = (sdiv.exact x (shl 1 y))",
    "(udiv x (or y 1)) = (udiv x (or (freeze y) 1)) = (udiv x (freeze (or y 1))) = (udiv x (umax y 1)) = x",
    "(udiv 0 (or undef 1)) = (urem x (umax undef 1)) = (sdiv x (or undef C)) = (srem undef C) = C = poison",
    "(udiv x (select c y 1)) = (select c (udiv x y) x) = (udiv x (select c y undef)) = (udiv x y)",
    "(sdiv (or x 1) y) = (sdiv (freeze (or x 1)) y) = (sdiv (or (freeze x) 1) y) = (sdiv poison y)",
    "(umin x y) = (select (ult x y) x y) = (sub x (usub_sat x y)) = (select (slt.samesign x y) x y)",
    "(smax x C) = (select (sgt x C) x C) = (select (slt x C) C x) = (xor (smin (xor x -1) (xor C -1)) -1)",
    "(abs x) = (abs.poison x) = (select (slt x 0) (sub.nsw 0 x) x) = (smax x (sub 0 x))",
    "(uadd_sat x y) = (select (ult (add x y) x) -1 (add x y)) = (add (umin x (xor y -1)) y) = (add.nuw x y)",
    "(ctlz x) = (ctlz.poison x) = (cttz (bitreverse x)) = (select (eq x 0) (add top 1) (ctlz.poison x))",
    "(fshl x y 1) = (or (shl x 1) (lshr y top)) = (fshr x y top) = (fshl x (freeze y) 1)",
    "(shl x z) = (fshl x 0 z) = (fshl x undef z) = (mul x (shl 1 z)) = (ushl_sat x z) = (sshl_sat x z)",
    "x = (fshl x y 0) = (fshr y x 0) = (fshl x poison 0) = (fshl x x undef)",
    "(select c x 0) = (select (xor c 1:bool) 0 x) = (select (freeze c) x 0) = (freeze (select c x 0))",
    "(select (and c d) x y) = (select (select c d 0:bool) x y) = (select c (select d x y) y) = (select (and c (freeze d)) x y)",
    "(select (or c d) x y) = (select (select c 1:bool d) x y) = (select d x (select c x y))",
    "(select (eq x y) x y) = y = (select (eq x y) y y) = (select (ne x y) y x)",
    "(select (eq x C) (add x y) z) = (select (eq x C) (add C y) z) = (select (eq x C) (add.nsw x y) z)",
    "(select c (add x y) x) = (add x (select c y 0)) = (add.nsw x (select c y 0))",
    "(select (sgt (add.nsw x 1) x) y z) = y = (select (ne x max) y z) = (select (eq x x) y z)",
    "(freeze (add.nsw x y)) = (add (freeze x) (freeze y)) = (add.nsw (freeze x) y) = (freeze (add x y))",
    "(freeze (and x C)) = (and (freeze x) C) = (freeze (freeze (and x C))) = (and x C)",
    "(let f (freeze x) (xor f f)) = (xor (freeze x) (freeze x)) = (xor (freeze x) x) = 0 = undef",
    "(seq (observe x) x) = (seq (observe (freeze x)) x) = (let f (freeze x) (observe f) f) = (seq (observe.noundef x) (freeze x))",
    "(seq (observe x) (udiv y z)) = (let r (udiv y z) (observe x) r) = (seq (observe x) (udiv y (umax z 1)))",
    "(let r (input) (sub r r)) = (seq (input) 0) = (sub (input) (input)) = (let r (input.noundef) (sub r r))",
];

/// For a main type that is a scalar.
pub const CONTROL: &[&str] = &[
    "(select s x y) = (branch s x y) = (branch (freeze s) x y) = (select (freeze s) x y)",
    "x = (branch s x x) = (branch s x undef) = (branch s x poison) = (branch (or s 1:1) x y)",
    "(branch s (udiv x y) 0) = (select s (udiv x y) 0) = (branch s (udiv x (freeze y)) 0)",
    "(branch (eq x y) x y) = y = (branch (eq x y) y y) = (branch (eq x y) (freeze x) y)",
    "(branch (ult x C) (add x x) 0) = (branch (ult x C) (mul x 2) 0) = (branch (ult x C) (add.nuw x x) 0)",
    "(branch (eq (and x 1) 0) (sub x x) 0) = 0 = (branch (eq (and x 1) 0) (xor (freeze x) x) 0)",
    "(branch c (branch d x y) y) = (branch (and c d) x y) = (branch (select c d 0:1) x y) = (branch d (branch c x y) y)",
    "(branch (ule undef -1) x y) = (branch (eq (and undef 0) 0) x y) = (branch (ult undef C) x y) = x = y",
    "(seq (assume (ult x C)) x) = x = (seq (assume (ult x C)) (freeze x)) = (seq (assume (ult x C)) (and x x))",
    "(seq (assume (ne (or x 1) 0)) y) = (seq (assume (ne x 0)) y) = (seq (udiv 1 x) y) = y = (seq (sub x x) z)",
    "(seq (udiv 1 x) (add x x)) = (seq (udiv 1 x) (shl x 1)) = (seq (udiv 1 x) (mul (freeze x) 2))",
    "(seq (assume s) (observe x) y) = (seq (observe x) (assume s) y) = (seq (observe x) y)",
    "(branch s (seq (observe x) z) (seq (observe y) z)) = (seq (observe (select s x y)) z)",
    "(add x y) = (extractvalue.0 (uadd_with_overflow x y)) = (let r (sadd_with_overflow x y) (select (extractvalue.1 r) poison (extractvalue.0 r)))",
    "(select (ult x y) z 0) = (select (extractvalue.1 (usub_with_overflow x y)) z 0) = (select (ugt (sub x y) x) z 0)",
    "x = (trunc (zext:8 x)) = (trunc.nsw (zext:8 x)) = (trunc.nuw (sext:8 x)) = (trunc (zext.nneg:8 x))",
];

/// For a main type that is a vector.
pub const VECTORS: &[&str] = &[
    "x = (shufflevector.0.1 x y) = (shufflevector.0.3 x x) = (shufflevector.0.4 x x) = (insertelement x (extractelement x 1:1) 1:1)",
    "x = (shufflevector.1.0 (shufflevector.1.0 x poison) poison) = (insertelement x (extractelement x s) s) = (insertelement x undef:lane s)",
    "(select s x y) = (select (insertelement (insertelement poison:bool s 0:1) s 1:1) x y) = (select (shufflevector.0.0 (insertelement poison:bool s 0:1) poison:bool) x y)",
    "(shufflevector.0.0 (insertelement poison e 0:1) poison) = (insertelement (insertelement poison e 0:1) e 1:1) = (shufflevector.0.2 (insertelement undef e 0:1) (insertelement undef e 0:1))",
    "(shufflevector.0.0 undef poison) = undef = (shufflevector.0.1 undef poison) = (freeze undef) = (select undef:1 0 -1) = (select undef:bool 0 -1)",
    "(add (shufflevector.0.0 x x) (shufflevector.0.0 y y)) = (shufflevector.0.0 (add x y) poison)",
    "(udiv (shufflevector.0.0 x x) (shufflevector.0.0 y y)) = (shufflevector.0.0 (udiv x y) poison)",
    "(freeze (shufflevector.0.0 x x)) = (shufflevector.0.0 (freeze x) poison) = (shufflevector.0.0 x x)",
    "(insertelement y (vector_reduce_add x) 0:1) = (insertelement y (add (extractelement x 0:1) (extractelement x 1:1)) 0:1) = (shufflevector.0.3 (add x (shufflevector.1.4 x x)) y)",
    "(insertelement y (vector_reduce_xor (shufflevector.0.0 x x)) 0:1) = (insertelement y 0:lane 0:1) = (insertelement y undef:lane 0:1)",
    "(insertelement y (extractelement x s) 0:1) = (insertelement y (select s (extractelement x 1:1) (extractelement x 0:1)) 0:1)",
    "(insertelement x e s) = (select s (insertelement x e 1:1) (insertelement x e 0:1)) = (insertelement x e (freeze s))",
    "(select (vector_reduce_or c) x y) = (select (ne (bitcast:2 c) 0:2) x y) = (select (select (extractelement c 0:1) 1:1 (extractelement c 1:1)) x y)",
    "(select c x y) = (select (bitcast:bool (bitcast:2 c)) x y) = (select (bitcast:bool (freeze (bitcast:2 c))) x y) = (select (freeze c) x y)",
];

/// For a main type that is a scalar of under eight bits.
pub const MEMORY: &[&str] = &[
    "(seq (store b p) (trunc (load:8 p))) = (seq (store b p) (trunc b)) = (let r (load:8 p) (store b p) (trunc r)) = (seq (store b p) C) = (seq (store b p) (trunc (load.noundef:8 p)))",
    "(seq (store b p) (store 1:8 q) (trunc (load:8 p))) = (seq (store b p) (store 1:8 q) (trunc b)) = (seq (store 1:8 q) (store b p) (trunc b))",
    "(seq (store b p) x) = (seq (store 0:8 p) (store b p) x) = (seq (store b p) (load:8 q) x) = (seq (load:8 q) (store b p) x) = (seq (store (freeze b) p) x)",
    "(seq (store b p) x) = (seq (store b p) (load:8 g) x) = (seq (load:8 q) (store b p) x) = (seq (store b p) (load:8 q) x) = (seq (store b p) (store (load:8 g) g) x)",
    "x = (seq (store (load:8 p) p) x) = (seq (store undef:8 p) x) = (seq (store poison:8 p) x) = (seq (load:8 p) x) = (seq (memcpy p p 1:2) x) = (seq (memset p b 0:2) x)",
    "x = (seq (store x a) (load a)) = (seq (store x a) (lifetime_end a) (load a)) = (seq (lifetime_start a) (store x a) (load a)) = (seq (store x a) (lifetime_start a) (load a))",
    "undef = poison = 0 = (load a) = (trunc (load:8 a)) = (freeze (load a)) = (seq (lifetime_start a) (lifetime_end a) (load a)) = (let r (load a) (lifetime_start a) r)",
    "(seq (store x a) (load a)) = (seq (branch s (seq (lifetime_start a) 0) 0) (store x a) (load a)) = (seq (branch 0:1 (seq (lifetime_start a) 0) 0) (store x a) (load a))",
    "(seq (store x a) (sub (load a) (load a))) = 0 = (sub x x) = (seq (store (freeze x) a) (sub (load a) (load a)))",
    "(xor (trunc (load:8 p)) (trunc (load:8 p))) = (let r (trunc (load:8 p)) (xor r r)) = 0 = (xor (trunc (load.noundef:8 p)) (trunc (load:8 p)))",
    "(seq (memcpy p q 2:2) x) = (seq (memmove p q 2:2) x) = (seq (store (load:16 q) p) x) = (seq (memcpy a q 2:2) (memcpy p a 2:2) x) = (seq (store (load:8 q) p) (store (load:8 (getelementptr q 1:4)) (getelementptr p 1:4)) x)",
    "(seq (memset p 1:8 2:2) x) = (seq (store 257:16 p) x) = (seq (store 1:8 p) (store 1:8 (getelementptr.inbounds p 1:4)) x) = (seq (store 1:8 p) x)",
    "(seq (memset p b 1:2) x) = (seq (store b p) x) = (seq (store b a) (memcpy p a 1:2) x) = (seq (memcpy p a 1:2) x) = (seq (memset p b s) x) = x",
    "(trunc (load:8 p)) = (trunc (load:16 p)) = (trunc (load:8 (getelementptr (getelementptr p 1:4) -1:4))) = (trunc (load:8 (getelementptr.inbounds (getelementptr.inbounds p 2:4) -2:4))) = (trunc (load:8 (freeze p)))",
    "(trunc (load:8 (select s p q))) = (select s (trunc (load:8 p)) (trunc (load:8 q))) = (branch s (trunc (load:8 p)) (trunc (load:8 q)))",
    "(branch s (seq (store b p) x) x) = (seq (store (select s b (load:8 p)) p) x) = (seq (store b (select s p a)) x)",
    "(trunc (load:8 k)) = 1 = 2 = (trunc (load:8 (getelementptr.inbounds k (zext:2 s)))) = (trunc (select s 2:8 1:8))",
    "(seq (store b p) (clobber) (trunc (load:8 p))) = (seq (store b p) (clobber) (trunc b)) = (seq (clobber) (store b p) (trunc b)) = (seq (store b p) (clobber) (store b p) (trunc b))",
    "(seq (store b p) (observe x) y) = (seq (observe x) (store b p) y) = (seq (load:8 p) (observe x) (store b p) y)",
];

/// Rewrites that hold only if a stack object has not escaped, or has not been reached.
pub const ESCAPES: &[&str] = &[
    "(seq (store b a) (clobber) (trunc (load:8 a))) = (seq (store b a) (clobber) (trunc b)) = (seq (clobber) (store b a) (trunc b))",
    "(seq (lend p) (store b a) (clobber) (trunc (load:8 a))) = (seq (lend p) (store b a) (clobber) (trunc b)) = (seq (store b a) (lend p) (clobber) (trunc (load:8 a)))",
    "(seq (borrow p) (store b q) (clobber) x) = (seq (borrow p) (clobber) x) = (seq (borrow p) (clobber) (store b q) x)",
    "(seq (publish p) (store b q) (clobber) x) = (seq (store b q) (publish p) (clobber) x) = (seq (publish p) (clobber) x) = (seq (store b q) (clobber) (publish p) x)",
    "(seq (publish p) (publish q) (clobber) x) = (seq (publish q) (clobber) x) = (seq (publish q) (publish p) (clobber) x)",
    "(seq (store 0:8 p) (store b (retrieve)) (trunc (load:8 p))) = (seq (store 0:8 p) (store b (retrieve)) 0) = (seq (store b (retrieve)) (store 0:8 p) 0)",
    "(seq (publish p) (lend q) (trunc (load:8 (retrieve)))) = (seq (publish p) (lend q) (trunc (load:8 p)))",
    "(seq (store b p) (trunc (load:8 (retrieve)))) = (let l (load:8 (retrieve)) (seq (store b p) (trunc l)))",
    "(seq (branch s (seq (lend p) x) y) (store b q) (clobber) (trunc (load:8 q))) = (seq (branch s (seq (lend p) x) y) (store b q) (clobber) (trunc b))",
    "(seq (lend a) (store b a) (lifetime_end a) (clobber) x) = (seq (lend a) (lifetime_end a) (clobber) x) = (seq (lend a) (store b a) (clobber) x) = (seq (lend a) (clobber) x)",
    "(seq (memcpy a p 2) (lend a) x) = (seq (lend p) x) = (seq (memcpy a p 1) (lend a) x)",
];
