"""One endpoint and constant rates: three kernels that fill the same batches."""
