; Pointers that are narrow, non-integral or wider than their index keep their types and casts.
; RUN: %verbatim %s

target datalayout = "e-p:64:64-p1:32:32-p2:128:128:128:64-p3:64:64-ni:3"

define i32 @narrow(ptr addrspace(1) %base, i64 %index) {
  %slot = getelementptr inbounds i32, ptr addrspace(1) %base, i64 %index
  %flat = addrspacecast ptr addrspace(1) %slot to ptr
  %value = load i32, ptr %flat
  ret i32 %value
}

define i1 @fat(ptr addrspace(2) %base, ptr addrspace(3) %managed) {
  %field = getelementptr i8, ptr addrspace(2) %base, i64 16
  store ptr addrspace(3) %managed, ptr addrspace(2) %field
  %is.null = icmp eq ptr addrspace(3) %managed, null
  ret i1 %is.null
}
