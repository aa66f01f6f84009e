// Made by "ziq schema types". Change the schema or the queries, and make it again.
// deno-fmt-ignore-file
// deno-lint-ignore-file

export interface User {
  id: string;
  username: string;
  email: string;
  passwordHash: string;
  role: "member" | "moderator";
  bio: string | null;
  image: string | null;
  followers?: Follow[];
}

export interface Session {
  id: string;
  digest: string;
  user?: User;
}

export interface Follow {
  id: string;
  follower?: User;
  followed?: User;
}

export interface Article {
  id: string;
  slug: string;
  title: string;
  description: string;
  body: string;
  author?: User;
  tags?: Tag[];
  words?: Word[];
  favorites?: Favorite[];
  comments?: Comment[];
  createdAt: string;
  updatedAt: string;
}

export interface Tag {
  id: string;
  name: string;
  articles?: Article[];
}

export interface Word {
  id: string;
  text: string;
  articles?: Article[];
}

export interface Favorite {
  id: string;
  user?: User;
  article?: Article;
}

export interface Comment {
  id: string;
  body: string;
  author?: User;
  article?: Article;
  createdAt: string;
}

/** A row with its id, which stands for that id. */
export type Entity = { readonly id: string };

/** A Date or a Temporal value, which stands for its ISO text. */
export type Moment = Date | { readonly [Symbol.toStringTag]: `Temporal.${string}` };

export interface NewUser {
  id?: string;
  username: string;
  email: string;
  passwordHash: string;
  role?: "member" | "moderator";
  bio?: string | null;
  image?: string | null;
}

export interface NewSession {
  id?: string;
  digest: string;
  user: string | Entity;
}

export interface NewFollow {
  id?: string;
  follower: string | Entity;
  followed: string | Entity;
}

export interface NewArticle {
  id?: string;
  slug: string;
  title: string;
  description: string;
  body: string;
  author: string | Entity;
  tags?: readonly (string | Entity)[];
  words?: readonly (string | Entity)[];
  createdAt?: string | Moment;
  updatedAt?: string | Moment;
}

export interface NewTag {
  id?: string;
  name: string;
}

export interface NewWord {
  id?: string;
  text: string;
}

export interface NewFavorite {
  id?: string;
  user: string | Entity;
  article: string | Entity;
}

export interface NewComment {
  id?: string;
  body: string;
  author: string | Entity;
  article: string | Entity;
  createdAt?: string | Moment;
}

export type Options = { readonly signal?: AbortSignal };

/** A database, a transaction or a connection. */
export interface Runner {
  run(script: string, parameters: { [name: string]: unknown }, options?: Options): Promise<unknown[]>;
}

/** A database or a connection. */
export interface Watcher {
  watch(script: string, parameters: { [name: string]: unknown }, options?: Options): AsyncIterableIterator<unknown[]>;
}

export interface NewRows {
  User: NewUser;
  Session: NewSession;
  Follow: NewFollow;
  Article: NewArticle;
  Tag: NewTag;
  Word: NewWord;
  Favorite: NewFavorite;
  Comment: NewComment;
}

/** Adds many entities, all or none, to a database or in a transaction. */
export function insert<Name extends keyof NewRows>(
  db: { insert(struct: string, rows: Iterable<object> | AsyncIterable<object>, options?: Options): Promise<number> },
  struct: Name,
  rows: Iterable<NewRows[Name]> | AsyncIterable<NewRows[Name]>,
  options?: Options,
): Promise<number> {
  return db.insert(struct, rows, options);
}

export interface RegisterParameters {
  username: string;
  email: string;
  passwordHash: string;
  digest: string;
}

export interface RegisterRow {
  username: string;
  email: string;
  bio: string | null;
  image: string | null;
}

const registerText = "LET account = [username, email, bio, image]\n" +
  "ADD User (username = $username, email = $email, passwordHash = $passwordHash) => user\n" +
  "=> ADD Session (digest = $digest, user = user)\n" +
  "=> GRAB user [...account]";

export function register(db: Runner, parameters: RegisterParameters, options?: Options): Promise<RegisterRow[]> {
  return db.run(registerText, { ...parameters }, options) as Promise<RegisterRow[]>;
}

export interface CredentialsParameters {
  email: string;
}

export interface CredentialsRow {
  id: string;
  passwordHash: string;
}

const credentialsText = "GRAB User [id, passwordHash] {email = $email}";

export function credentials(db: Runner, parameters: CredentialsParameters, options?: Options): Promise<CredentialsRow[]> {
  return db.run(credentialsText, { ...parameters }, options) as Promise<CredentialsRow[]>;
}

credentials.watch = function (db: Watcher, parameters: CredentialsParameters, options?: Options): AsyncIterableIterator<CredentialsRow[]> {
  return db.watch(credentialsText, { ...parameters }, options) as AsyncIterableIterator<CredentialsRow[]>;
};

export interface SignInParameters {
  digest: string;
  user: string | Entity;
}

export interface SignInRow {
  username: string;
  email: string;
  bio: string | null;
  image: string | null;
}

const signInText = "LET account = [username, email, bio, image]\n" +
  "ADD Session (digest = $digest, user = $user) => session => GRAB session.user [...account]";

export function signIn(db: Runner, parameters: SignInParameters, options?: Options): Promise<SignInRow[]> {
  return db.run(signInText, { ...parameters }, options) as Promise<SignInRow[]>;
}

export interface ViewerOfParameters {
  digest: string;
}

export interface ViewerOfRow {
  viewer: string;
}

const viewerOfText = "GRAB Session [viewer: user.id] {digest = $digest}";

export function viewerOf(db: Runner, parameters: ViewerOfParameters, options?: Options): Promise<ViewerOfRow[]> {
  return db.run(viewerOfText, { ...parameters }, options) as Promise<ViewerOfRow[]>;
}

viewerOf.watch = function (db: Watcher, parameters: ViewerOfParameters, options?: Options): AsyncIterableIterator<ViewerOfRow[]> {
  return db.watch(viewerOfText, { ...parameters }, options) as AsyncIterableIterator<ViewerOfRow[]>;
};

export interface AccountParameters {
  viewer: string | Entity;
}

export interface AccountRow {
  username: string;
  email: string;
  bio: string | null;
  image: string | null;
}

const accountText = "LET account = [username, email, bio, image]\n" +
  "GRAB User [...account] {id = $viewer}";

export function account(db: Runner, parameters: AccountParameters, options?: Options): Promise<AccountRow[]> {
  return db.run(accountText, { ...parameters }, options) as Promise<AccountRow[]>;
}

account.watch = function (db: Watcher, parameters: AccountParameters, options?: Options): AsyncIterableIterator<AccountRow[]> {
  return db.watch(accountText, { ...parameters }, options) as AsyncIterableIterator<AccountRow[]>;
};

export interface UpdateAccountParameters {
  hasNewPassword: boolean;
  viewer: string | Entity;
  digest: string;
  patch: {
    username?: string;
    email?: string;
    passwordHash?: string;
    role?: "member" | "moderator";
    bio?: string | null;
    image?: string | null;
  };
}

export interface UpdateAccountRow {
  username: string;
  email: string;
  bio: string | null;
  image: string | null;
}

const updateAccountText = "LET account = [username, email, bio, image]\n" +
  "DELETE Session {$hasNewPassword, user = $viewer, digest != $digest}\n" +
  "=> UPDATE User {id = $viewer} TO $patch => user\n" +
  "=> GRAB user [...account]";

/** A new password ends the other sessions. */
export function updateAccount(db: Runner, parameters: UpdateAccountParameters, options?: Options): Promise<UpdateAccountRow[]> {
  return db.run(updateAccountText, { ...parameters }, options) as Promise<UpdateAccountRow[]>;
}

export interface DeleteAccountParameters {
  viewer: string | Entity;
}

const deleteAccountText = "DELETE User {id = $viewer}";

/** All that the user wrote, favorited or followed goes too. */
export function deleteAccount(db: Runner, parameters: DeleteAccountParameters, options?: Options): Promise<string[]> {
  return db.run(deleteAccountText, { ...parameters }, options) as Promise<string[]>;
}

export interface ProfileParameters {
  viewer?: string | Entity | null;
  username: string;
}

export interface ProfileRow {
  username: string;
  bio: string | null;
  image: string | null;
  following: boolean;
}

const profileText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "GRAB User [...profile] {username = $username}";

export function profile(db: Runner, parameters: ProfileParameters, options?: Options): Promise<ProfileRow[]> {
  return db.run(profileText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null }, options) as Promise<ProfileRow[]>;
}

profile.watch = function (db: Watcher, parameters: ProfileParameters, options?: Options): AsyncIterableIterator<ProfileRow[]> {
  return db.watch(profileText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null }, options) as AsyncIterableIterator<ProfileRow[]>;
};

export interface FollowParameters {
  viewer: string | Entity;
  username: string;
}

export interface FollowRow {
  username: string;
  bio: string | null;
  image: string | null;
  following: boolean;
}

const followText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "ADD Follow (follower = $viewer, followed = EACH(User {username = $username}))\n" +
  "  ON (follower, followed) KEEP\n" +
  "=> GRAB User [...profile] {username = $username}";

export function follow(db: Runner, parameters: FollowParameters, options?: Options): Promise<FollowRow[]> {
  return db.run(followText, { ...parameters }, options) as Promise<FollowRow[]>;
}

export interface UnfollowParameters {
  viewer?: string | Entity | null;
  username: string;
}

export interface UnfollowRow {
  username: string;
  bio: string | null;
  image: string | null;
  following: boolean;
}

const unfollowText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "DELETE Follow {follower = $viewer, followed.username = $username}\n" +
  "=> GRAB User [...profile] {username = $username}";

export function unfollow(db: Runner, parameters: UnfollowParameters, options?: Options): Promise<UnfollowRow[]> {
  return db.run(unfollowText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null }, options) as Promise<UnfollowRow[]>;
}

export interface ListArticlesParameters {
  viewer?: string | Entity | null;
  tag?: string | null;
  author?: string | null;
  favorited?: string | null;
  words?: readonly string[] | null;
  limit: number | bigint;
  offset: number | bigint;
}

export interface ListArticlesRow {
  articles: {
    slug: string;
    title: string;
    description: string;
    createdAt: string;
    updatedAt: string;
    author: {
      username: string;
      bio: string | null;
      image: string | null;
      following: boolean;
    };
    tagList: string[];
    favorited: boolean;
    favoritesCount: number;
  }[];
  articlesCount: number;
}

const listArticlesText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "LET preview = [\n" +
  "  slug, title, description, createdAt, updatedAt, author [...profile],\n" +
  "  tagList: tags |name|.name,\n" +
  "  favorited: $viewer != null AND favorites.user = $viewer,\n" +
  "  favoritesCount: favorites.COUNT(),\n" +
  "]\n" +
  "GRAB Article {\n" +
  "  ($tag = null OR tags.name = $tag),\n" +
  "  ($author = null OR author.username = $author),\n" +
  "  ($favorited = null OR favorites.user.username = $favorited),\n" +
  "  // The rarest word picks the candidates.\n" +
  "  ($words = null OR words IN Word [1] {text IN $words} |articles.COUNT()|),\n" +
  "  ($words = null OR words {text IN $words}.COUNT() = LENGTH($words)),\n" +
  "} => found\n" +
  "=> GRAB [\n" +
  "  articles: found [$limit SKIP $offset; ...preview] |DESC createdAt|,\n" +
  "  articlesCount: found.COUNT(),\n" +
  "]";

/** The newest first. Each filter that is given must hold, and a title must have all of `words`. */
export function listArticles(db: Runner, parameters: ListArticlesParameters, options?: Options): Promise<ListArticlesRow[]> {
  return db.run(listArticlesText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null, ["tag"]: parameters["tag"] ?? null, ["author"]: parameters["author"] ?? null, ["favorited"]: parameters["favorited"] ?? null, ["words"]: parameters["words"] ?? null }, options) as Promise<ListArticlesRow[]>;
}

listArticles.watch = function (db: Watcher, parameters: ListArticlesParameters, options?: Options): AsyncIterableIterator<ListArticlesRow[]> {
  return db.watch(listArticlesText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null, ["tag"]: parameters["tag"] ?? null, ["author"]: parameters["author"] ?? null, ["favorited"]: parameters["favorited"] ?? null, ["words"]: parameters["words"] ?? null }, options) as AsyncIterableIterator<ListArticlesRow[]>;
};

export interface FeedParameters {
  viewer?: string | Entity | null;
  limit: number | bigint;
  offset: number | bigint;
}

export interface FeedRow {
  articles: {
    slug: string;
    title: string;
    description: string;
    createdAt: string;
    updatedAt: string;
    author: {
      username: string;
      bio: string | null;
      image: string | null;
      following: boolean;
    };
    tagList: string[];
    favorited: boolean;
    favoritesCount: number;
  }[];
  articlesCount: number;
}

const feedText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "LET preview = [\n" +
  "  slug, title, description, createdAt, updatedAt, author [...profile],\n" +
  "  tagList: tags |name|.name,\n" +
  "  favorited: $viewer != null AND favorites.user = $viewer,\n" +
  "  favoritesCount: favorites.COUNT(),\n" +
  "]\n" +
  "GRAB Article {author.followers.follower = $viewer} => found\n" +
  "=> GRAB [\n" +
  "  articles: found [$limit SKIP $offset; ...preview] |DESC createdAt|,\n" +
  "  articlesCount: found.COUNT(),\n" +
  "]";

export function feed(db: Runner, parameters: FeedParameters, options?: Options): Promise<FeedRow[]> {
  return db.run(feedText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null }, options) as Promise<FeedRow[]>;
}

feed.watch = function (db: Watcher, parameters: FeedParameters, options?: Options): AsyncIterableIterator<FeedRow[]> {
  return db.watch(feedText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null }, options) as AsyncIterableIterator<FeedRow[]>;
};

export interface ArticleParameters {
  viewer?: string | Entity | null;
  slug: string;
}

export interface ArticleRow {
  slug: string;
  title: string;
  description: string;
  createdAt: string;
  updatedAt: string;
  author: {
    username: string;
    bio: string | null;
    image: string | null;
    following: boolean;
  };
  tagList: string[];
  favorited: boolean;
  favoritesCount: number;
  body: string;
}

const articleText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "LET preview = [\n" +
  "  slug, title, description, createdAt, updatedAt, author [...profile],\n" +
  "  tagList: tags |name|.name,\n" +
  "  favorited: $viewer != null AND favorites.user = $viewer,\n" +
  "  favoritesCount: favorites.COUNT(),\n" +
  "]\n" +
  "GRAB Article [...preview, body] {slug = $slug}";

export function article(db: Runner, parameters: ArticleParameters, options?: Options): Promise<ArticleRow[]> {
  return db.run(articleText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null }, options) as Promise<ArticleRow[]>;
}

article.watch = function (db: Watcher, parameters: ArticleParameters, options?: Options): AsyncIterableIterator<ArticleRow[]> {
  return db.watch(articleText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null }, options) as AsyncIterableIterator<ArticleRow[]>;
};

export interface CreateArticleParameters {
  viewer: string | Entity;
  tagList?: readonly string[] | null;
  words: readonly string[];
  slug: string;
  title: string;
  description: string;
  body: string;
}

export interface CreateArticleRow {
  slug: string;
  title: string;
  description: string;
  createdAt: string;
  updatedAt: string;
  author: {
    username: string;
    bio: string | null;
    image: string | null;
    following: boolean;
  };
  tagList: string[];
  favorited: boolean;
  favoritesCount: number;
  body: string;
}

const createArticleText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "LET preview = [\n" +
  "  slug, title, description, createdAt, updatedAt, author [...profile],\n" +
  "  tagList: tags |name|.name,\n" +
  "  favorited: $viewer != null AND favorites.user = $viewer,\n" +
  "  favoritesCount: favorites.COUNT(),\n" +
  "]\n" +
  "ADD Tag (name = EACH($tagList)) ON name KEEP => tags\n" +
  "=> ADD Word (text = EACH($words)) ON text KEEP => words\n" +
  "=> ADD Article (\n" +
  "  slug = $slug, title = $title, description = $description, body = $body,\n" +
  "  author = $viewer, tags = tags, words = words,\n" +
  ") => article\n" +
  "=> GRAB article [...preview, body]";

export function createArticle(db: Runner, parameters: CreateArticleParameters, options?: Options): Promise<CreateArticleRow[]> {
  return db.run(createArticleText, { ...parameters, ["tagList"]: parameters["tagList"] ?? null }, options) as Promise<CreateArticleRow[]>;
}

export interface UpdateArticleParameters {
  viewer?: string | Entity | null;
  slug: string;
  patch: {
    slug?: string;
    title?: string;
    description?: string;
    body?: string;
    author?: string | Entity;
    tags?: readonly (string | Entity)[];
    words?: readonly (string | Entity)[];
    createdAt?: string | Moment;
    updatedAt?: string | Moment;
  };
  tagList?: readonly string[] | null;
  words?: readonly string[] | null;
}

export interface UpdateArticleRow {
  slug: string;
  title: string;
  description: string;
  createdAt: string;
  updatedAt: string;
  author: {
    username: string;
    bio: string | null;
    image: string | null;
    following: boolean;
  };
  tagList: string[];
  favorited: boolean;
  favoritesCount: number;
  body: string;
}

const updateArticleText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "LET preview = [\n" +
  "  slug, title, description, createdAt, updatedAt, author [...profile],\n" +
  "  tagList: tags |name|.name,\n" +
  "  favorited: $viewer != null AND favorites.user = $viewer,\n" +
  "  favoritesCount: favorites.COUNT(),\n" +
  "]\n" +
  "UPDATE Article {slug = $slug, author = $viewer} TO $patch => article\n" +
  "=> ADD Tag (name = EACH($tagList)) ON name KEEP => newTags\n" +
  "=> ADD Word (text = EACH($words)) ON text KEEP => newWords\n" +
  "=> UPDATE article {$tagList != null} TO (tags = newTags)\n" +
  "=> UPDATE article {$words != null} TO (words = newWords)\n" +
  "=> GRAB article [...preview, body]";

/** Only its author may. What is left out stays as it is. */
export function updateArticle(db: Runner, parameters: UpdateArticleParameters, options?: Options): Promise<UpdateArticleRow[]> {
  return db.run(updateArticleText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null, ["tagList"]: parameters["tagList"] ?? null, ["words"]: parameters["words"] ?? null }, options) as Promise<UpdateArticleRow[]>;
}

export interface DeleteArticleParameters {
  slug: string;
  viewer: string | Entity;
}

const deleteArticleText = "DELETE Article {slug = $slug, (author = $viewer OR $viewer IN User {role = 'moderator'})}";

export function deleteArticle(db: Runner, parameters: DeleteArticleParameters, options?: Options): Promise<string[]> {
  return db.run(deleteArticleText, { ...parameters }, options) as Promise<string[]>;
}

export interface FavoriteParameters {
  viewer: string | Entity;
  slug: string;
}

export interface FavoriteRow {
  slug: string;
  title: string;
  description: string;
  createdAt: string;
  updatedAt: string;
  author: {
    username: string;
    bio: string | null;
    image: string | null;
    following: boolean;
  };
  tagList: string[];
  favorited: boolean;
  favoritesCount: number;
  body: string;
}

const favoriteText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "LET preview = [\n" +
  "  slug, title, description, createdAt, updatedAt, author [...profile],\n" +
  "  tagList: tags |name|.name,\n" +
  "  favorited: $viewer != null AND favorites.user = $viewer,\n" +
  "  favoritesCount: favorites.COUNT(),\n" +
  "]\n" +
  "ADD Favorite (user = $viewer, article = EACH(Article {slug = $slug})) ON (user, article) KEEP\n" +
  "=> GRAB Article [...preview, body] {slug = $slug}";

export function favorite(db: Runner, parameters: FavoriteParameters, options?: Options): Promise<FavoriteRow[]> {
  return db.run(favoriteText, { ...parameters }, options) as Promise<FavoriteRow[]>;
}

export interface UnfavoriteParameters {
  viewer?: string | Entity | null;
  slug: string;
}

export interface UnfavoriteRow {
  slug: string;
  title: string;
  description: string;
  createdAt: string;
  updatedAt: string;
  author: {
    username: string;
    bio: string | null;
    image: string | null;
    following: boolean;
  };
  tagList: string[];
  favorited: boolean;
  favoritesCount: number;
  body: string;
}

const unfavoriteText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "LET preview = [\n" +
  "  slug, title, description, createdAt, updatedAt, author [...profile],\n" +
  "  tagList: tags |name|.name,\n" +
  "  favorited: $viewer != null AND favorites.user = $viewer,\n" +
  "  favoritesCount: favorites.COUNT(),\n" +
  "]\n" +
  "DELETE Favorite {user = $viewer, article.slug = $slug}\n" +
  "=> GRAB Article [...preview, body] {slug = $slug}";

export function unfavorite(db: Runner, parameters: UnfavoriteParameters, options?: Options): Promise<UnfavoriteRow[]> {
  return db.run(unfavoriteText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null }, options) as Promise<UnfavoriteRow[]>;
}

export interface ToggleFavoriteParameters {
  viewer: string | Entity;
  slug: string;
}

export interface ToggleFavoriteRow {
  slug: string;
  title: string;
  description: string;
  createdAt: string;
  updatedAt: string;
  author: {
    username: string;
    bio: string | null;
    image: string | null;
    following: boolean;
  };
  tagList: string[];
  favorited: boolean;
  favoritesCount: number;
  body: string;
}

const toggleFavoriteText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "LET preview = [\n" +
  "  slug, title, description, createdAt, updatedAt, author [...profile],\n" +
  "  tagList: tags |name|.name,\n" +
  "  favorited: $viewer != null AND favorites.user = $viewer,\n" +
  "  favoritesCount: favorites.COUNT(),\n" +
  "]\n" +
  "DELETE Favorite {user = $viewer, article.slug = $slug} => gone\n" +
  "=> ADD Favorite (user = $viewer, article = EACH(Article {slug = $slug, !IN gone.article}))\n" +
  "=> GRAB Article [...preview, body] {slug = $slug}";

export function toggleFavorite(db: Runner, parameters: ToggleFavoriteParameters, options?: Options): Promise<ToggleFavoriteRow[]> {
  return db.run(toggleFavoriteText, { ...parameters }, options) as Promise<ToggleFavoriteRow[]>;
}

export interface CommentsParameters {
  viewer?: string | Entity | null;
  slug: string;
}

export interface CommentsRow {
  comments: {
    id: string;
    body: string;
    createdAt: string;
    author: {
      username: string;
      bio: string | null;
      image: string | null;
      following: boolean;
    };
  }[];
}

const commentsText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "LET comment = [id, body, createdAt, author [...profile]]\n" +
  "GRAB Article [comments [...comment]] {slug = $slug}";

export function comments(db: Runner, parameters: CommentsParameters, options?: Options): Promise<CommentsRow[]> {
  return db.run(commentsText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null }, options) as Promise<CommentsRow[]>;
}

comments.watch = function (db: Watcher, parameters: CommentsParameters, options?: Options): AsyncIterableIterator<CommentsRow[]> {
  return db.watch(commentsText, { ...parameters, ["viewer"]: parameters["viewer"] ?? null }, options) as AsyncIterableIterator<CommentsRow[]>;
};

export interface AddCommentParameters {
  viewer: string | Entity;
  body: string;
  slug: string;
}

export interface AddCommentRow {
  id: string;
  body: string;
  createdAt: string;
  author: {
    username: string;
    bio: string | null;
    image: string | null;
    following: boolean;
  };
}

const addCommentText = "LET profile = [username, bio, image, following: $viewer != null AND followers.follower = $viewer]\n" +
  "LET comment = [id, body, createdAt, author [...profile]]\n" +
  "ADD Comment (body = $body, author = $viewer, article = EACH(Article {slug = $slug})) => added\n" +
  "=> GRAB added [...comment]";

export function addComment(db: Runner, parameters: AddCommentParameters, options?: Options): Promise<AddCommentRow[]> {
  return db.run(addCommentText, { ...parameters }, options) as Promise<AddCommentRow[]>;
}

export interface DeleteCommentParameters {
  id: string | Entity;
  slug: string;
  viewer: string | Entity;
}

const deleteCommentText = "DELETE Comment {\n" +
  "  id = $id, article.slug = $slug, (author = $viewer OR $viewer IN User {role = 'moderator'})\n" +
  "}";

export function deleteComment(db: Runner, parameters: DeleteCommentParameters, options?: Options): Promise<string[]> {
  return db.run(deleteCommentText, { ...parameters }, options) as Promise<string[]>;
}

export interface TagCloudParameters {
  limit: number | bigint;
}

export interface TagCloudRow {
  name: string;
  uses: number;
}

const tagCloudText = "GRAB Tag [$limit; name, uses: articles.COUNT()] {uses > 0} |DESC uses, name|";

export function tagCloud(db: Runner, parameters: TagCloudParameters, options?: Options): Promise<TagCloudRow[]> {
  return db.run(tagCloudText, { ...parameters }, options) as Promise<TagCloudRow[]>;
}

tagCloud.watch = function (db: Watcher, parameters: TagCloudParameters, options?: Options): AsyncIterableIterator<TagCloudRow[]> {
  return db.watch(tagCloudText, { ...parameters }, options) as AsyncIterableIterator<TagCloudRow[]>;
};
