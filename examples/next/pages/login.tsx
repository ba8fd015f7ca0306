import type { GetServerSideProps } from 'next';
import { Page } from '../page';
import { visitOf } from '../visit';

type Props = { query: string; message: string | null };

export const getServerSideProps: GetServerSideProps<Props> = async ({ res, query }) => {
  const message = visitOf(res).failure?.message ?? null;
  const { returnTo } = query;
  return {
    props: {
      query: typeof returnTo === 'string' ? `?${new URLSearchParams({ returnTo })}` : '',
      message,
    },
  };
};

export default function Login({ query, message }: Props) {
  return (
    <Page title="Sign in">
      {message && <p role="alert">{message}</p>}
      <p>
        {/* Not a <Link>: its prefetch would start a sign-in. */}
        <a href={`/auth/gitlab${query}`}>Sign in with GitLab</a>
      </p>
      {/* With no action, it posts to this page's address, ?returnTo= included. */}
      <form method="post">
        <p>
          <label>
            Username <input name="username" autoComplete="username" required />
          </label>
        </p>
        <p>
          <label>
            Password{' '}
            <input name="password" type="password" autoComplete="current-password" required />
          </label>
        </p>
        <button>Sign in</button>
      </form>
    </Page>
  );
}
