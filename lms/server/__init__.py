"""The web server's side of a request: waiting for slow clients, so that Django's few threads never do."""
