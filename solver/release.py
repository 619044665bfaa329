"""The release's number, which the package's metadata and the cache of compiled kernels both read."""

VERSION = "0.2.0"
