FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/kabinet
WORKDIR /source
COPY requirements.txt ./
RUN /opt/kabinet/bin/pip install --no-cache-dir --requirement requirements.txt
COPY . .
# The packages of the S3 extra are pinned with those of the tests.
RUN /opt/kabinet/bin/pip install --no-cache-dir --constraint requirements-dev.txt ".[s3]"

FROM python:3.11-slim-bookworm
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home kabinet \
    && install --directory --owner kabinet --group kabinet --mode 700 /data /backups
COPY --from=build /opt/kabinet /opt/kabinet
ENV PATH=/opt/kabinet/bin:$PATH PYTHONUNBUFFERED=1 KABINET_ENV=production KABINET_DATA=/data
USER 10001
WORKDIR /data
EXPOSE 8000
CMD ["gunicorn", "portal.wsgi", "--bind", "0.0.0.0:8000", "--workers", "2", "--threads", "4", "--no-control-socket"]
