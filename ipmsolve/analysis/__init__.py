"""The study of small Newton systems with dense algebra."""
