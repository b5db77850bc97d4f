; Linking makes an appending array longer.
; RUN: not %pegopt validate %s | FileCheck %s --implicit-check-not="internal error"
; CHECK: {{: (unknown: |refuted)}}

@g = appending constant [1 x i8] [i8 1]
define i8 @src() {
  %v = load i8, ptr getelementptr (i8, ptr @g, i64 1)
  ret i8 %v
}
define i8 @tgt() {
  %v = load i8, ptr getelementptr (i8, ptr @g, i64 1)
  ret i8 1
}
