; The back end must see the global that llvm.eh.typeid.for gets, so two such calls are not merged into one on a phi.
; RUN: %optimize -pegopt-size -pegopt-unchecked %s -o %t.ll
; RUN: FileCheck %s < %t.ll
; RUN: clang++ -w %t.ll -o %t && timeout 10 %t | FileCheck %s --check-prefix=OUTPUT

; CHECK-LABEL: @run(
; CHECK:         call i32 @llvm.eh.typeid.for.p0(ptr @_ZTIi)
; CHECK:         call i32 @llvm.eh.typeid.for.p0(ptr @_ZTIl)
; OUTPUT:      1
; OUTPUT-NEXT: 0
target triple = "x86_64-unknown-linux-gnu"
@_ZTIi = external constant ptr
@_ZTIl = external constant ptr
@fmt = constant [4 x i8] c"%d\0A\00"
declare i32 @__gxx_personality_v0(...)
declare ptr @__cxa_allocate_exception(i64)
declare void @__cxa_throw(ptr, ptr, ptr)
declare ptr @__cxa_begin_catch(ptr)
declare void @__cxa_end_catch()
declare i32 @printf(ptr, ...)
declare i32 @getpid() nounwind

define void @raise_it(ptr %type) noinline {
  %e = call ptr @__cxa_allocate_exception(i64 8)
  call void @__cxa_throw(ptr %e, ptr %type, ptr null)
  unreachable
}

define i32 @run(i1 %c) noinline personality ptr @__gxx_personality_v0 {
  invoke void @raise_it(ptr @_ZTIi) to label %none unwind label %pad
pad:
  %l = landingpad {ptr, i32} catch ptr @_ZTIi catch ptr @_ZTIl
  %e = extractvalue {ptr, i32} %l, 0
  %s = extractvalue {ptr, i32} %l, 1
  %x = call ptr @__cxa_begin_catch(ptr %e)
  call void @__cxa_end_catch()
  br i1 %c, label %a, label %b
a:
  %p = call i32 @getpid()
  %a1 = call i32 @llvm.eh.typeid.for.p0(ptr @_ZTIi)
  %a2 = icmp eq i32 %s, %a1
  %a3 = zext i1 %a2 to i32
  %a4 = call i32 (ptr, ...) @printf(ptr @fmt, i32 %a3)
  ret i32 0
b:
  %b1 = call i32 @llvm.eh.typeid.for.p0(ptr @_ZTIl)
  %b2 = icmp eq i32 %s, %b1
  %b3 = zext i1 %b2 to i32
  %b4 = call i32 (ptr, ...) @printf(ptr @fmt, i32 %b3)
  ret i32 0
none:
  ret i32 0
}

define i32 @main() {
  call i32 @run(i1 true)
  call i32 @run(i1 false)
  ret i32 0
}
