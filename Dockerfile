# One image for the web server, the worker and beat. docs/operating.md says how to run it.
FROM python:3.11-slim-bookworm

ENV FRACAS_DATA=/data PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1

WORKDIR /source
COPY requirements.txt ./
RUN pip install --requirement requirements.txt

COPY pyproject.toml README.md requirements-dev.txt ./
COPY fracas fracas
COPY growth growth
COPY planning planning
COPY reviews reviews
COPY fracas_site fracas_site
# As a constraint, requirements-dev.txt installs nothing: it pins the packages of the extra.
RUN pip install --constraint requirements-dev.txt ".[oidc]"

RUN useradd --uid 10001 --user-group --create-home fracas && install -d -o fracas -g fracas -m 700 /data
USER fracas
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["fracas", "serve", "--host", "0.0.0.0", "--port", "8000"]
