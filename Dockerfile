FROM python:3.13-slim-trixie AS build
WORKDIR /source
# The user who runs it can't write bytecode, so all of it is made here.
ENV VIRTUAL_ENV=/opt/pilotwatch UV_COMPILE_BYTECODE=1 UV_NO_CACHE=1
COPY requirements.lock requirements-dev.lock ./
RUN pip install --no-cache-dir --constraint requirements-dev.lock uv \
    && python -m venv --without-pip /opt/pilotwatch \
    && uv pip install --no-deps --only-binary :all: --requirement requirements.lock
COPY pyproject.toml README.md ./
COPY backend backend
COPY frontend frontend
COPY worker worker
COPY migrations migrations
RUN uv pip install --no-deps .

FROM python:3.13-slim-trixie
RUN useradd --uid 10001 --user-group --create-home pilotwatch \
    && install -d -o pilotwatch -g pilotwatch -m 700 /data /backups
COPY --from=build /opt/pilotwatch /opt/pilotwatch
ENV PATH=/opt/pilotwatch/bin:$PATH PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /home/pilotwatch
EXPOSE 8000
# Alone, the image runs everything on the embedded database. docker-compose.yml gives each service its own command.
CMD ["pilotwatch", "serve", "--data", "/data", "--host", "0.0.0.0", "--port", "8000"]
