; An object can be used only while it is alive.
; RUN: %verdicts %s

declare void @effect()
declare void @take(ptr)
declare void @free(ptr)

; The first store is seen by the callee, and the second by nobody.
define void @last_store() {
  %a = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  store i32 1, ptr %a
  call void @take(ptr %a)
  store i32 2, ptr %a
  call void @llvm.lifetime.end.p0(ptr %a)
  ret void
}

define void @last_store.proved() {
  %a = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  store i32 1, ptr %a
  call void @take(ptr %a)
  call void @llvm.lifetime.end.p0(ptr %a)
  ret void
}

define void @last_store.proved.unmarked() {
  %a = alloca i32
  store i32 1, ptr %a
  call void @take(ptr %a)
  store i32 2, ptr %a
  ret void
}

define void @last_store.refuted.seen() {
  %a = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  call void @take(ptr %a)
  store i32 2, ptr %a
  call void @llvm.lifetime.end.p0(ptr %a)
  ret void
}

define void @last_store.refuted.late() {
  %a = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  store i32 1, ptr %a
  call void @take(ptr %a)
  call void @llvm.lifetime.end.p0(ptr %a)
  store i32 2, ptr %a
  ret void
}

; The second callee may use the address that the first one kept.
define void @ended_early() {
  %a = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  call void @take(ptr %a)
  call void @effect()
  call void @llvm.lifetime.end.p0(ptr %a)
  ret void
}

define void @ended_early.proved() {
  %a = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  call void @take(ptr %a)
  call void @effect()
  ret void
}

define void @ended_early.unproved() {
  %a = alloca i32
  call void @llvm.lifetime.start.p0(ptr %a)
  call void @take(ptr %a)
  call void @llvm.lifetime.end.p0(ptr %a)
  call void @effect()
  ret void
}

define void @freed(ptr %p) {
  %v = load i32, ptr %p
  call void @free(ptr %p)
  ret void
}

define void @freed.proved(ptr %p) {
  call void @free(ptr %p)
  ret void
}

define void @freed.unproved(ptr %p) {
  call void @free(ptr %p)
  %v = load i32, ptr %p
  ret void
}
