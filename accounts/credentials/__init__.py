"""How people prove who they are: passwords, mailed links and codes, second factors and Google."""
