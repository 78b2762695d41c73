// Draws the OpenAPI document with the Swagger UI that ships with the product.
const holder = document.getElementById("reference");

window.SwaggerUIBundle({
  domNode: holder,
  url: holder.dataset.schema,
  validatorUrl: null, // it would send the document to another host
  docExpansion: "none",
  defaultModelsExpandDepth: -1,
  deepLinking: true,
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = holder.dataset.csrf;
    return request;
  },
});
