define i32 @diamond(i1 noundef %c, ptr %p) {
entry:
  br i1 %c, label %then, label %else
then:
  store i32 1, ptr %p
  br label %join
else:
  br label %join
join:
  %a = phi i32 [ 3, %then ], [ 5, %else ]
  %b = phi i32 [ 7, %then ], [ 11, %else ]
  %product = mul i32 %a, %b
  ret i32 %product
}
