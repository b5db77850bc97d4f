; Strength reduction across two loops: img[i * w + j] /= 2, and then an index that counts by itself.

define void @src(ptr %img, i64 %h, i64 %w) {
entry:
  br label %row
row:
  %i = phi i64 [ 0, %entry ], [ %i.next, %end ]
  %start = mul i64 %i, %w
  br label %cell
cell:
  %j = phi i64 [ 0, %row ], [ %j.next, %cell ]
  %index = add i64 %start, %j
  %at = getelementptr i32, ptr %img, i64 %index
  %old = load i32, ptr %at
  %new = sdiv i32 %old, 2
  store i32 %new, ptr %at
  %j.next = add i64 %j, 1
  %in.row = icmp ne i64 %j.next, %w
  br i1 %in.row, label %cell, label %end
end:
  %i.next = add i64 %i, 1
  %in.image = icmp ne i64 %i.next, %h
  br i1 %in.image, label %row, label %done
done:
  ret void
}

define void @tgt(ptr %img, i64 %h, i64 %w) {
entry:
  br label %row
row:
  %i = phi i64 [ 0, %entry ], [ %i.next, %end ]
  %start = phi i64 [ 0, %entry ], [ %stop, %end ]
  %stop = add i64 %start, %w
  br label %cell
cell:
  %index = phi i64 [ %start, %row ], [ %index.next, %cell ]
  %at = getelementptr i32, ptr %img, i64 %index
  %old = load i32, ptr %at
  %new = sdiv i32 %old, 2
  store i32 %new, ptr %at
  %index.next = add i64 %index, 1
  %in.row = icmp ne i64 %index.next, %stop
  br i1 %in.row, label %cell, label %end
end:
  %i.next = add i64 %i, 1
  %in.image = icmp ne i64 %i.next, %h
  br i1 %in.image, label %row, label %done
done:
  ret void
}
