FROM python:3.11-slim AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/lectern \
    && /opt/lectern/bin/pip install --no-cache-dir --constraint requirements-dev.txt ".[s3]"

FROM python:3.11-slim
COPY --from=build /opt/lectern /opt/lectern
RUN useradd --system lectern && install --directory --owner=lectern /data
USER lectern
ENV PATH=/opt/lectern/bin:$PATH DATA_DIR=/data PYTHONUNBUFFERED=1
WORKDIR /data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["lms"]
CMD ["serve", "--host", "0.0.0.0"]
