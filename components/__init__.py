"""The dashboard: controls, figures, pages and their callbacks. The science is in `hybridan`."""
