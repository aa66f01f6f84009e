module ziq

go 1.21
