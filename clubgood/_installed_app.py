"""The wheel's top-level `app`, for `gunicorn app:server`."""

from clubgood._launch import dashboard

app = dashboard().app
create_app = dashboard().create_app
main = dashboard().main
server = dashboard().server

if __name__ == "__main__":
    main()
