from django.forms.renderers import TemplatesSetting


class Renderer(TemplatesSetting):
    """Gives every field the same markup: label, help, message, control."""

    form_template_name = "fracas/parts/fields.html"
    field_template_name = "fracas/parts/field.html"
