"""The emoji services over gRPC, gRPC-Web and Connect. Imports the core, `emoji` and `signed`."""

SERVICE = "com.seed.documents.v3alpha.Reactions"
