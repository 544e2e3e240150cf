"""Ways of sampling a system. Each surveys it, covers the frame, and makes work items."""
