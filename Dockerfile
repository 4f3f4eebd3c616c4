FROM python:3.11-slim-bookworm AS base
# Kernels for a generic CPU are found in the cache on any machine of the image's architecture.
ENV PATH=/opt/paretoshop/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/paretoshop/kernels \
    NUMBA_CPU_NAME=generic

FROM base AS build
WORKDIR /opt/source
COPY pyproject.toml constraints.txt README.md ./
# The package takes its version from the chart.
COPY helm/paretoshop/Chart.yaml helm/paretoshop/
COPY schemas/ schemas/
COPY solver/ solver/
COPY service/ service/
RUN python3 -m venv /opt/paretoshop \
 && /opt/paretoshop/bin/pip install --no-cache-dir --constraint constraints.txt . \
 && /opt/paretoshop/bin/pip uninstall --yes pip setuptools \
 && /opt/paretoshop/bin/python -c "import paretoshop; paretoshop.warm_up()" \
 && chmod -R a+rX /opt/paretoshop

FROM base
COPY --from=build /opt/paretoshop /opt/paretoshop
ENV PARETOSHOP_HTTP_HOST=0.0.0.0
USER 65532:65532
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=8s --start-period=20s \
    CMD ["python", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ.get('PARETOSHOP_HTTP_PORT', 8080))); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["paretoshop"]
CMD ["serve"]
