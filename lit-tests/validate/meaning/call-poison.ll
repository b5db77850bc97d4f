; Fast-math flags, `nofpclass` and wide ranges make poison of a call's values.
; RUN: %verdicts %s

define float @flagged(float noundef %x) {
  %a = call nnan float @llvm.sin.f32(float %x)
  %b = call float @llvm.sin.f32(float %x)
  ret float %b
}

define float @flagged.unproved(float noundef %x) {
  %a = call nnan float @llvm.sin.f32(float %x)
  ret float %a
}

define float @hoisted(float noundef %x, i1 noundef %c) {
  %a = call nnan float @llvm.sin.f32(float %x)
  %b = call float @llvm.sin.f32(float %x)
  %s = select i1 %c, float %a, float %b
  ret float %s
}

define float @hoisted.unproved(float noundef %x, i1 noundef %c) {
  %a = call nnan float @llvm.sin.f32(float %x)
  ret float %a
}

declare float @classed_callee(float) memory(none) nounwind willreturn

define float @classed(float noundef %x) {
  %a = call nofpclass(nan) float @classed_callee(float %x)
  %b = call float @classed_callee(float %x)
  ret float %b
}

define float @classed.unproved(float noundef %x) {
  %a = call nofpclass(nan) float @classed_callee(float %x)
  ret float %a
}

define i256 @wide(ptr %p) {
  %a = load i256, ptr %p, !range !0
  %b = load i256, ptr %p
  ret i256 %b
}

define i256 @wide.unproved(ptr %p) {
  %a = load i256, ptr %p, !range !0
  ret i256 %a
}

!0 = !{i256 0, i256 5}

define nofpclass(nan) float @own_result(float noundef %x) {
  ret float %x
}

define noundef nofpclass(nan) float @own_result.unproved(float noundef %x) {
  ret float %x
}

declare void @argument_callee(float)

define void @argument(float noundef %x) {
  call void @argument_callee(float nofpclass(nan) %x)
  ret void
}

define void @argument.unproved(float noundef %x) {
  call void @argument_callee(float noundef nofpclass(nan) %x)
  ret void
}

define float @both(float noundef %x) {
  %a = call nofpclass(nan) float @llvm.sin.f32(float %x)
  %b = call noundef float @llvm.sin.f32(float %x)
  ret float %b
}

define float @both.unproved(float noundef %x) {
  %a = call noundef nofpclass(nan) float @llvm.sin.f32(float %x)
  ret float %a
}

declare nofpclass(nan) float @returned_class_callee(float returned)

define float @returned_class(float noundef %p) {
  %a = call float @returned_class_callee(float %p)
  ret float %p
}

define float @returned_class.unproved(float noundef %p) {
  %a = call float @returned_class_callee(float %p)
  ret float %a
}

declare float @returned_flag_callee(float returned)

define float @returned_flag(float noundef %p) {
  %a = call nnan float @returned_flag_callee(float %p)
  ret float %p
}

define float @returned_flag.unproved(float noundef %p) {
  %a = call nnan float @returned_flag_callee(float %p)
  ret float %a
}

declare float @added_callee(float) memory(none) nounwind

define float @added(float noundef %x) {
  %a = call float @added_callee(float %x)
  ret float %a
}

define float @added.unproved(float noundef %x) {
  %a = call float @added_callee(float %x)
  %b = call nnan float @added_callee(float %x)
  ret float %b
}

declare float @reused_callee(float) memory(none) nounwind

define float @reused(float noundef %x) {
  %a = call nnan float @reused_callee(float %x)
  %b = call float @reused_callee(float %x)
  ret float %b
}

define float @reused.unproved(float noundef %x) {
  %a = call nnan float @reused_callee(float %x)
  ret float %a
}

define float @dropped(float noundef %x) {
  %a = call nnan afn nofpclass(inf) float @llvm.sin.f32(float %x)
  %b = call nnan afn nofpclass(inf) float @llvm.sin.f32(float %x)
  ret float %b
}

define float @dropped.proved(float noundef %x) {
  %a = call float @llvm.sin.f32(float %x)
  ret float %a
}
