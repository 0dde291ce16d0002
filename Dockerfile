FROM python:3.11-slim

ENV PYTHONDONTWRITEBYTECODE=1 PYTHONUNBUFFERED=1 PORT=8050 XDG_DATA_HOME=/data
WORKDIR /srv/clubgood

COPY requirements.txt ./
# Rooms are kept in /data. It is not declared a volume, so --read-only stores nothing.
RUN pip install --no-cache-dir --requirement requirements.txt \
  && install --directory --owner=65534 --group=65534 /data

COPY app.py LICENSE ./
COPY assets assets
COPY callbacks callbacks
COPY classroom classroom
COPY layouts layouts
COPY mechanism mechanism

USER 65534:65534
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
  CMD ["python", "-m", "callbacks.hosting.address"]
CMD ["gunicorn", "--config", "python:callbacks.hosting.gunicorn_config", "app:server"]
