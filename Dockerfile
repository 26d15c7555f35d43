ARG BASE_IMAGE=python:3.13-slim
FROM ${BASE_IMAGE}

WORKDIR /app
COPY requirements.txt .
RUN python -m pip install --no-cache-dir -r requirements.txt \
    && useradd --create-home hybridan

COPY app.py gunicorn.conf.py ./
COPY assets assets
COPY components components
COPY hybridan hybridan

USER hybridan
ENV PORT=8050
EXPOSE 8050
CMD ["sh", "-c", "exec python -m gunicorn app:server --bind 0.0.0.0:$PORT"]
