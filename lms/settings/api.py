REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PERMISSION_CLASSES": [],
    "DEFAULT_RENDERER_CLASSES": ["lms.api.rendering.FastJSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "lms.api.schema.ContractSchema",
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Lectern API",
    "DESCRIPTION": "Five JSON contracts over one domain model. An access token from any of them works on all.",
    "VERSION": "1.1.0",
    "OAS_VERSION": "3.1.0",
    "SERVE_URLCONF": "lms.api.urls",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_PATCH": False,
    # Without this, an upload is described as a URL, and required text as allowed to be empty.
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "SCHEMA_COERCE_PATH_PK": False,
    "POSTPROCESSING_HOOKS": ["lms.api.schema.group_by_contract"],
}

IMPORT_EXPORT_USE_TRANSACTIONS = True
