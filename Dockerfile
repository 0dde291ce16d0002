FROM python:3.11-slim

ENV PYTHONDONTWRITEBYTECODE=1 PYTHONUNBUFFERED=1 PORT=8050
WORKDIR /srv/clubgood

COPY requirements.txt ./
RUN pip install --no-cache-dir --requirement requirements.txt

COPY app.py LICENSE ./
COPY assets assets
COPY callbacks callbacks
COPY layouts layouts
COPY mechanism mechanism

USER 65534:65534
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
  CMD ["python", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['PORT']), timeout=4); c.request('GET', '/health'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["gunicorn", "--config", "python:callbacks.hosting.gunicorn_config", "app:server"]
