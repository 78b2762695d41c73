"""The settings of the API and its schema."""

from fracas import __version__

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "fracas.api.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["fracas.api.formats.JsonRenderer"],
    "DEFAULT_PARSER_CLASSES": ["fracas.api.formats.JsonParser"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Open FRACAS",
    "DESCRIPTION": (
        "Send `Authorization: Bearer TOKEN`. A record that has a `number` is addressed and referred to by "
        "it, and any other by its `id`; a unit is referred to by its serial number, and a person by "
        "username. A change carries the `version` that you last read. Nothing is deleted, only voided."
    ),
    "VERSION": __version__,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SORT_OPERATIONS": False,  # the order of the routes is the order of the work
    "COMPONENT_SPLIT_REQUEST": True,
    "COMPONENT_SPLIT_PATCH": False,  # which would make an edit's version optional
    "POSTPROCESSING_HOOKS": ["drf_spectacular.hooks.postprocess_schema_enums", "fracas.api.schema.tightened"],
    "ENUM_SUFFIX": "",
    "ENUM_NAME_OVERRIDES": {
        **{
            name: f"fracas.choices.{name}"
            for name in ("Severity", "Score", "PhaseKind", "ActionState", "ModeClass", "Charge")
        },
        **{
            name: f"planning.choices.{name}" for name in ("AlertKind", "AlertState", "PlanModel", "Happening")
        },
    },
}
