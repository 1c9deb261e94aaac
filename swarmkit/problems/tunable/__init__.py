"""The tunable multimodal functions of the CEC 2026 niching competition [ahrari2026]."""
