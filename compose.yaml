services:
  hybridan:
    build: .
    image: hybridan
    ports:
      - "${PORT:-8050}:8050"
    environment: # passed on from your shell or from .env, if they are set there
      - DASH_URL_BASE_PATHNAME
      - HYBRIDAN_CACHE_MB
      - WEB_CONCURRENCY
    volumes:
      - cache:/cache
    cpus: ${CPUS:-2} # one worker for each
    init: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

volumes:
  cache:
