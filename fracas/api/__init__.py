"""The record over HTTP. It calls the same rules and the same gate as the pages."""
