; Loads, stores and addresses whose size is a multiple of vscale.
; RUN: %verbatim %s

target triple = "aarch64-unknown-linux-gnu"

define i64 @step(ptr %p, <vscale x 4 x i1> %mask) "target-features"="+sve" {
  %first = load <vscale x 4 x i32>, ptr %p
  %raised = add <vscale x 4 x i32> %first, splat (i32 1)
  %kept = select <vscale x 4 x i1> %mask, <vscale x 4 x i32> %raised, <vscale x 4 x i32> %first
  %next = getelementptr <vscale x 4 x i32>, ptr %p, i64 1
  store <vscale x 4 x i32> %kept, ptr %next
  %scale = call i64 @llvm.vscale.i64()
  ret i64 %scale
}
