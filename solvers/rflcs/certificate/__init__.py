"""Writes certificates. `rflcs.checker` reads them, and docs/certificates.md has the format."""
